import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { installOnce } from './cache';
import { run } from './run';

export function officialExecutable(folder: string): string {
  if (process.platform === 'darwin') return join(folder, 'Electron.app', 'Contents', 'MacOS', 'Electron');
  return join(folder, process.platform === 'win32' ? 'electron.exe' : 'electron');
}

/** Uses the `electron` package's own installer, which checks the download and honours mirrors and proxies. */
export function installOfficial(folder: string, version: string): Promise<void> {
  return installOnce(folder, async (scratch) => {
    const options = '--prefix . --no-global --no-dry-run --ignore-scripts --no-audit --fetch-retries=0';
    writeFileSync(join(scratch, 'package.json'), '{}');
    await run('npm', ['install', `electron@${version}`, ...options.split(' ')], scratch);
    const installer = join(scratch, 'node_modules', 'electron');
    // Without this variable the installer ignores HTTPS_PROXY and its kin.
    await run(process.execPath, ['install.js'], installer, { ELECTRON_GET_USE_PROXY: 'true' });
    return join(installer, 'dist');
  });
}
