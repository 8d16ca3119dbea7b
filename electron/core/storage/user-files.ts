import { randomBytes } from 'node:crypto';
import { createReadStream, fstatSync, statSync } from 'node:fs';
import { chmod, chown, readlink, realpath, rename, rm, stat, writeFile } from 'node:fs/promises';
import { basename, dirname, isAbsolute, join, resolve, sep } from 'node:path';
import { KeygroveError } from '../../../shared/errors';
import { PRIVATE_FILE, syncFolder, writeDurably } from './files';

const MAX_LINK_DEPTH = 40;

function tooLarge(path: string, limit: number): KeygroveError {
  const name = path === '-' ? 'Standard input' : path;
  return new KeygroveError('limit', `${name} is larger than ${limit / 2 ** 20} MiB, the limit here.`);
}

/** Refuses a file, or standard input that comes from one, before a byte of it is read. */
export function checkSize(path: string, limit: number): void {
  const stats = path === '-' ? fstatSync(0) : statSync(path, { throwIfNoEntry: false });
  if (stats?.isDirectory()) throw new KeygroveError('io', `${path} is a folder, not a file.`);
  if (stats?.isFile() && stats.size > limit) throw tooLarge(path, limit);
}

/**
 * Reads a file outside the home, or standard input for "-". A pipe, a device and a file that grows are
 * read up to `limit`, and refused there.
 */
export async function readUserFile(path: string, limit: number): Promise<Buffer> {
  checkSize(path, limit);
  const chunks: Buffer[] = [];
  let size = 0;
  const source = path === '-' ? process.stdin : createReadStream(path, { highWaterMark: pieceSize(path) });
  for await (const chunk of source as AsyncIterable<Buffer>) {
    size += chunk.length;
    if (size > limit) throw tooLarge(path, limit);
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

/** A pipe gives little at a time, and each read allocates a whole piece. */
function pieceSize(path: string): number {
  return statSync(path, { throwIfNoEntry: false })?.isFile() ? 4 * 1024 * 1024 : 64 * 1024;
}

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
    await rename(temporary, target);
  } catch (error) {
    await rm(temporary, { force: true }).catch(() => undefined);
    throw Object.assign(error as Error, { path });
  }
  await syncFolder(dirname(target));
}
