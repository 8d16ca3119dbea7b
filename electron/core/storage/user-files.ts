import { randomBytes } from 'node:crypto';
import { createReadStream } from 'node:fs';
import { chmod, chown, readlink, rename, rm, stat, writeFile } from 'node:fs/promises';
import { dirname, join, resolve } from 'node:path';
import { KeygroveError, systemCode } from '../../../shared/errors';
import { PRIVATE_FILE, syncFolder, writeDurably } from './files';

const MAX_LINK_DEPTH = 40;

/** Reads a file outside the home, or standard input for "-". Pipes work; past `limit` it refuses. */
export async function readUserFile(path: string, limit: number): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let size = 0;
  try {
    const source = path === '-' ? process.stdin : createReadStream(path, { highWaterMark: 4 * 1024 * 1024 });
    for await (const chunk of source as AsyncIterable<Buffer>) {
      size += chunk.length;
      if (size > limit)
        throw new KeygroveError('limit', `${path} is larger than ${limit / 2 ** 20} MiB, the limit here.`);
      chunks.push(chunk);
    }
  } catch (error) {
    throw systemCode(error) === 'EISDIR'
      ? new KeygroveError('io', `${path} is a folder, not a file.`)
      : error;
  }
  return Buffer.concat(chunks);
}

/** Where a write to `path` lands, also through a link whose target does not exist yet. */
export async function followLinks(path: string): Promise<string> {
  let target = resolve(path);
  for (let depth = 0; depth < MAX_LINK_DEPTH; depth++) {
    const link = await readlink(target).catch(() => null);
    if (link === null) return target;
    target = resolve(dirname(target), link);
  }
  throw new KeygroveError('io', `The symbolic links at ${path} form a loop.`);
}

/**
 * Writes a file outside the home in one step: a reader sees the old bytes or the new. It follows
 * links, keeps the mode and owner of a file that exists, and creates a secret one for its owner alone.
 */
export async function replaceUserFile(
  path: string,
  bytes: Buffer | string,
  { secret }: { secret: boolean },
): Promise<void> {
  const existing = await stat(path).catch(() => null);
  if (existing && !existing.isFile()) return writeFile(path, bytes);
  const target = await followLinks(path);
  const temporary = join(dirname(target), `.keygrove-${randomBytes(6).toString('hex')}.tmp`);
  try {
    await writeDurably(temporary, bytes, secret || existing ? PRIVATE_FILE : 0o666);
    // Only root may give a file away; for others the owner stays who it was or becomes the writer.
    if (existing) await chown(temporary, existing.uid, existing.gid).catch(() => undefined);
    if (existing) await chmod(temporary, existing.mode & 0o7777);
    await rename(temporary, target);
  } catch (error) {
    await rm(temporary, { force: true }).catch(() => undefined);
    throw Object.assign(error as Error, { path });
  }
  await syncFolder(dirname(target));
}
