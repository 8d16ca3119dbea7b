import { existsSync, mkdirSync, mkdtempSync, renameSync, rmSync } from 'node:fs';
import { homedir } from 'node:os';
import { dirname, isAbsolute, join } from 'node:path';

/** Keygrove's folder in the user's cache. Nothing in it is of value. */
export function cacheFolder(): string {
  const { XDG_CACHE_HOME, LOCALAPPDATA } = process.env;
  if (process.platform === 'darwin') return join(homedir(), 'Library', 'Caches', 'Keygrove');
  if (process.platform === 'win32') {
    return join(LOCALAPPDATA ?? join(homedir(), 'AppData', 'Local'), 'Keygrove', 'Cache');
  }
  const base = XDG_CACHE_HOME && isAbsolute(XDG_CACHE_HOME) ? XDG_CACHE_HOME : join(homedir(), '.cache');
  return join(base, 'keygrove');
}

/**
 * Makes `folder` appear whole or not at all, so that processes can share it without a lock.
 * `fill` works in a scratch folder and returns the part of it to keep.
 */
export async function installOnce(folder: string, fill: (scratch: string) => Promise<string>): Promise<void> {
  mkdirSync(dirname(folder), { recursive: true, mode: 0o700 });
  const scratch = mkdtempSync(`${folder}.partial-`);
  try {
    renameSync(await fill(scratch), folder);
  } catch (error) {
    if (!existsSync(folder)) throw error;
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}
