import { mkdtempSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import { fromRoot } from './build/bundle.mjs';

/** Loads one of the project's TypeScript modules into a script. */
export function importTypeScript(path) {
  const folder = mkdtempSync(join(tmpdir(), 'keygrove-module-'));
  const outfile = join(folder, 'module.cjs');
  try {
    const alias = { openpgp: createRequire(import.meta.url).resolve('openpgp') };
    buildSync({ entryPoints: [fromRoot(path)], outfile, bundle: true, platform: 'node', alias });
    return createRequire(import.meta.url)(outfile);
  } finally {
    rmSync(folder, { recursive: true });
  }
}
