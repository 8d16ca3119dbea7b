import { createReadStream, type Stats } from 'node:fs';
import { type FileHandle, open, stat } from 'node:fs/promises';
import { basename } from 'node:path';
import { addAbortSignal, type Readable } from 'node:stream';
import { KeygroveError } from '../../../shared/errors';
import type { Activity } from '../base/activity';
import { type Chunks, PIECE_BYTES, tap } from '../streams/chunks';
import { paced } from '../streams/pace';

/** Names standard input or output. */
export const STANDARD_STREAM = '-';

const PIECES_PER_READ = 16;

export function shownName(path: string): string {
  return path === STANDARD_STREAM ? 'standard input' : basename(path);
}

async function readBatch(file: FileHandle, expected: number): Promise<Buffer[]> {
  const count = Math.min(PIECES_PER_READ, Math.max(1, Math.ceil(expected / PIECE_BYTES)));
  const pieces = Array.from({ length: count }, () => Buffer.allocUnsafeSlow(PIECE_BYTES));
  const { bytesRead } = await file.readv(pieces);
  return pieces
    .slice(0, Math.ceil(bytesRead / PIECE_BYTES))
    .map((piece, index) => piece.subarray(0, bytesRead - index * PIECE_BYTES));
}

/** The next batch is read on the thread pool while this one is worked on. */
async function* readAhead(file: FileHandle, size: number): AsyncGenerator<Buffer> {
  for (let batch = await readBatch(file, size); batch.length > 0;) {
    const next = readBatch(file, size);
    next.catch(() => undefined);
    yield* batch;
    batch = await next;
  }
}

/** Reports progress, keeps the thread responsive, and ends with an error once the work is cancelled. */
export function metered(activity: Activity, label: string, total: number | null, chunks: Chunks): Chunks {
  let done = 0;
  const report = ({ length }: Buffer): void =>
    activity.progress({ label, done: (done += length), total, unit: 'bytes' });
  return paced(tap(chunks, report), activity.signal);
}

/** null for standard input. */
export async function examine(path: string): Promise<Stats | null> {
  return path === STANDARD_STREAM ? null : stat(path);
}

/** Streams a file, a pipe or standard input to `work`. `verb` labels the progress: "Encrypting". */
export async function withInput<Value>(
  activity: Activity,
  path: string,
  verb: string,
  work: (chunks: Chunks) => Promise<Value>,
): Promise<Value> {
  const label = `${verb} ${shownName(path)}`;
  const stats = await examine(path);
  if (stats?.isDirectory()) throw new KeygroveError('io', `${path} is a folder, not a file.`);
  if (stats?.isFile()) {
    const file = await open(path, 'r');
    try {
      return await work(metered(activity, label, stats.size, readAhead(file, stats.size)));
    } finally {
      await file.close();
    }
  }
  const stream: Readable = stats ? createReadStream(path) : process.stdin;
  try {
    return await work(metered(activity, label, null, addAbortSignal(activity.signal, stream)));
  } finally {
    stream.destroy();
  }
}
