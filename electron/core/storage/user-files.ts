import { randomBytes } from 'node:crypto';
import { chmod, chown, readlink, realpath, rm, stat, writeFile } from 'node:fs/promises';
import { basename, dirname, isAbsolute, join, resolve, sep } from 'node:path';
import { KeygroveError } from '../../../shared/errors';
import { PRIVATE_FILE, syncFolder, writeDurably } from './files';
import { renamePatiently } from './held-open';
import { checkFileName, namesWindowsNull } from './windows-names';

const MAX_LINK_DEPTH = 40;

/** Where a write to `path` lands, also through a link whose target does not exist yet. */
export async function followLinks(path: string): Promise<string> {
  let target = path;
  for (let depth = 0; depth < MAX_LINK_DEPTH; depth++) {
    // After a linked folder, ".." leads elsewhere than its spelling suggests, so only the system may resolve it.
    const folder = await realpath(dirname(target)).catch(() => resolve(dirname(target)));
    const link = await readlink(target).catch(() => null);
    if (link === null) return join(folder, basename(target));
    target = isAbsolute(link) ? link : folder + sep + link;
  }
  throw new KeygroveError('io', `The symbolic links at ${path} form a loop.`);
}

export interface ReplaceOptions {
  /** The file is for its owner alone, also where the one that it replaces was not. */
  secret: boolean;
  /** The mode of a file that does not exist yet, before the umask. */
  newMode?: number;
}

/**
 * Writes a file outside the home in one step: a reader sees the old bytes or the new. It follows
 * links, and keeps the mode and owner of a file that exists.
 */
export async function replaceUserFile(
  path: string,
  bytes: Buffer | string,
  { secret, newMode = 0o666 }: ReplaceOptions,
): Promise<void> {
  if (namesWindowsNull(path)) return;
  checkFileName(path);
  const existing = await stat(path).catch(() => null);
  const target = await followLinks(path);
  const temporary = join(dirname(target), `.keygrove-${randomBytes(6).toString('hex')}.tmp`);
  try {
    // A device or a pipe is written into, and so is an open file that has no name left (/dev/fd/3).
    if (existing && (!existing.isFile() || existing.nlink === 0)) return await writeFile(path, bytes);
    await writeDurably(temporary, bytes, secret || existing ? PRIVATE_FILE : newMode);
    // Only root may give a file away; for others the owner stays who it was or becomes the writer.
    if (existing) await chown(temporary, existing.uid, existing.gid).catch(() => undefined);
    if (existing) await chmod(temporary, existing.mode & (secret ? PRIVATE_FILE : 0o7777));
    renamePatiently(temporary, target);
  } catch (error) {
    await rm(temporary, { force: true }).catch(() => undefined);
    throw Object.assign(error as Error, { path });
  }
  await syncFolder(dirname(target));
}
