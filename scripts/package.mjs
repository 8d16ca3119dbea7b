// Builds the installers for this platform into release/. With --dir it builds only the unpacked app,
// which on Linux may use the fallback runtime; installers always get the official Electron.
import { execFileSync } from 'node:child_process';
import { dirname } from 'node:path';
import { readJson } from './build/bundle.mjs';
import { importTypeScript } from './import-typescript.mjs';
import { runOrExit } from './setup/run.mjs';

async function localRuntime() {
  const { findElectron } = importTypeScript('electron/cli/launch/runtime.ts');
  const electron = await findElectron(readJson('package.json').devDependencies.electron);
  const env = { ...process.env, ELECTRON_RUN_AS_NODE: '1' };
  const version = execFileSync(electron, ['-p', 'process.versions.electron'], {
    env,
    encoding: 'utf8',
  }).trim();
  return [`--config.electronDist=${dirname(electron)}`, `--config.electronVersion=${version}`];
}

const args = process.argv.slice(2);
const isUnpackedLinux = process.platform === 'linux' && args.join() === '--dir';
const runtime = isUnpackedLinux ? await localRuntime() : [];
runOrExit('npx', ['electron-builder', '--config=electron-builder.config.mjs', ...args, ...runtime], {
  // In CI it would link files instead of copying them, and then set the fuses in the cached runtime too.
  env: { ...process.env, USE_HARD_LINKS: 'false' },
});
