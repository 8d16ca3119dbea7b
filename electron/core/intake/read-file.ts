/** Reads a user's file whole, up to a limit. */
import { createReadStream, fstatSync, statSync } from 'node:fs';
import { KeygroveError } from '../../../shared/errors';
import { decodeText } from '../base/decode-text';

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

/** A text file, however it was saved. Line ends become "\n". */
export async function readUserText(path: string, limit: number): Promise<string> {
  return decodeText(await readUserFile(path, limit));
}
