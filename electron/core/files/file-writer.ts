import type { FileHandle } from 'node:fs/promises';
import type { Chunks } from '../streams/chunks';

const BATCH_BYTES = 1024 * 1024;
const BATCH_PIECES = 512;
const FLUSH_BYTES = 16 * 1024 * 1024;

async function writeBatch(file: FileHandle, pieces: Buffer[], size: number): Promise<void> {
  const { bytesWritten } = await file.writev(pieces);
  // A filling disk first takes a part, and names the cause on the next write.
  if (bytesWritten < size) await file.writeFile(Buffer.concat(pieces).subarray(bytesWritten));
}

/** Keeps a rejection for whoever awaits it later. */
function inBackground(work: Promise<void>): Promise<void> {
  work.catch(() => undefined);
  return work;
}

/**
 * Returns once everything is on the disk. Writing and flushing run on the thread pool while the next
 * chunks are made, so that little is left to wait for at the end.
 */
export async function writeChunks(file: FileHandle, chunks: Chunks): Promise<void> {
  let [batch, size, unflushed, isFlushing] = [[] as Buffer[], 0, 0, false];
  let [writing, flushing] = [Promise.resolve(), Promise.resolve()];
  for await (const chunk of chunks) {
    if (chunk.length > 0) batch.push(chunk);
    size += chunk.length;
    if (size < BATCH_BYTES && batch.length < BATCH_PIECES) continue;
    await writing;
    writing = inBackground(writeBatch(file, batch, size));
    [batch, size, unflushed] = [[], 0, unflushed + size];
    if (unflushed < FLUSH_BYTES || isFlushing) continue;
    [unflushed, isFlushing] = [0, true];
    flushing = inBackground(file.datasync().then(() => void (isFlushing = false)));
  }
  await writing;
  if (size > 0) await writeBatch(file, batch, size);
  await Promise.all([flushing, file.datasync()]);
}
