import { createHash } from 'node:crypto';
import { mkdirSync, realpathSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { cacheFolder } from '../cli/launch/cache';
import { withTrueCase } from '../core/storage/windows-names';

/** Resolves symbolic links in as much of the path as exists. */
function canonical(path: string): string {
  try {
    return realpathSync(path);
  } catch {
    return dirname(path) === path ? path : join(canonical(dirname(path)), basename(path));
  }
}

/** Chromium's own files for one home. They stay out of the home, which holds only what is of value. */
export function profileFolder(home: string): string {
  const name = createHash('sha256')
    .update(withTrueCase(canonical(resolve(home))))
    .digest('hex')
    .slice(0, 16);
  const folder = join(cacheFolder(), 'profiles', name);
  mkdirSync(folder, { recursive: true, mode: 0o700 });
  return folder;
}
