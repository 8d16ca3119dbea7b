// Runs code on Electron's own Node and BoringSSL, where cryptography can differ from plain Node's.
import { spawnSync } from 'node:child_process';
import { mkdtempSync, readdirSync, readFileSync, rmSync, symlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { buildSync } from 'esbuild';
import { findElectron } from '../../electron/cli/launch/runtime';
import { NODE_TARGET } from '../../scripts/build/targets.mjs';

const manifest = JSON.parse(readFileSync('package.json', 'utf8'));

export interface RunOptions {
  input?: string | Uint8Array;
  env?: NodeJS.ProcessEnv;
  cwd?: string;
}

/** The Electron that the app itself would use; the first call on a machine downloads it. */
export function electronPath() {
  return findElectron(manifest.devDependencies.electron);
}

async function runOnElectron(script: string, args: string[], { env, ...options }: RunOptions) {
  const { status, stdout, stderr, error } = spawnSync(await electronPath(), [script, ...args], {
    ...options,
    env: { ...process.env, ...env, ELECTRON_RUN_AS_NODE: '1' },
    maxBuffer: 1 << 28,
    timeout: 110_000,
  });
  if (error) throw error;
  return { status, stdout: stdout.toString(), stdoutBytes: stdout, stderr: stderr.toString() };
}

/** Bundles a TypeScript file (as CommonJS: no top-level await) and runs it, beside the built workers. */
export async function runScriptOnElectron(script: string, args: string[] = [], options: RunOptions = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'keygrove-script-'));
  try {
    const outfile = join(folder, 'script.js');
    buildSync({
      entryPoints: [script],
      outfile,
      bundle: true,
      platform: 'node',
      target: NODE_TARGET,
      alias: { openpgp: resolve('node_modules/openpgp/dist/node/openpgp.min.cjs') },
    });
    for (const name of readdirSync('dist').filter((file) => file.endsWith('.worker.js'))) {
      symlinkSync(resolve('dist', name), join(folder, name));
    }
    return await runOnElectron(outfile, args, options);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

/** Runs the built command line. */
export function runCliOnElectron(args: string[], options: RunOptions = {}) {
  return runOnElectron(resolve('dist/cli.js'), args, options);
}
