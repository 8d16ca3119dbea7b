import { KeygroveError } from '../../../shared/errors';

/** A stream of bytes. Whoever receives a chunk may keep it, and nobody changes it. */
export type Chunks = AsyncIterable<Buffer>;

/** Small enough to stay in the processor's cache, and for `malloc` to reuse memory instead of mapping more. */
export const PIECE_BYTES = 64 * 1024;

export const EMPTY: Buffer = Buffer.alloc(0);

export function cutShort(): KeygroveError {
  return new KeygroveError(
    'damaged',
    'The data is cut short: its end is missing.',
    'Copy or download it again, or ask the sender for it.',
  );
}

export function* piecesOf(bytes: Buffer): Generator<Buffer> {
  for (let start = 0; start < bytes.length; start += PIECE_BYTES)
    yield bytes.subarray(start, start + PIECE_BYTES);
}

export async function* chain(...parts: (Buffer | Chunks)[]): AsyncGenerator<Buffer> {
  for (const part of parts) yield* Buffer.isBuffer(part) ? piecesOf(part) : part;
}

/** Reads to the end, and returns the number of bytes. */
export async function drain(chunks: Chunks): Promise<number> {
  let size = 0;
  for await (const chunk of chunks) size += chunk.length;
  return size;
}

/** `subject` names the data in the refusal past `limit`. */
export async function collect(chunks: Chunks, limit = Infinity, subject = 'The data'): Promise<Buffer> {
  const parts: Buffer[] = [];
  let size = 0;
  for await (const chunk of chunks) {
    size += chunk.length;
    if (size > limit)
      throw new KeygroveError('limit', `${subject} is larger than ${limit / 2 ** 20} MiB, the limit here.`);
    parts.push(chunk);
  }
  return Buffer.concat(parts);
}

export async function* tap(chunks: Chunks, see: (chunk: Buffer) => void): AsyncGenerator<Buffer> {
  for await (const chunk of chunks) {
    see(chunk);
    yield chunk;
  }
}

/** Passes on all but the last bytes, which are copied into `tail`. */
export async function* withoutTail(chunks: Chunks, tail: Buffer): AsyncGenerator<Buffer> {
  let held = EMPTY;
  for await (const chunk of chunks) {
    const kept = Math.min(held.length, Math.max(0, tail.length - chunk.length));
    if (held.length > kept) yield held.subarray(0, held.length - kept);
    held = kept > 0 ? Buffer.concat([held.subarray(-kept), chunk]) : chunk;
  }
  if (held.length < tail.length) throw cutShort();
  held.copy(tail, 0, held.length - tail.length);
  yield held.subarray(0, held.length - tail.length);
}

/** Reads a stream by lengths. Iterating gives the rest; leaving the loop early keeps the stream open. */
export class ChunkReader implements Chunks {
  /** Bytes read so far. */
  offset = 0;
  private readonly source: AsyncIterator<Buffer>;
  /** The next one last. */
  private readonly unread: Buffer[] = [];
  private failure: { error: unknown } | null = null;

  constructor(chunks: Chunks) {
    this.source = chunks[Symbol.asyncIterator]();
  }

  /** Between one and `most` bytes, or null at the end. A failure of the source repeats on every read. */
  async next(most = Infinity): Promise<Buffer | null> {
    let chunk = this.unread.pop();
    while (!chunk?.length) {
      if (this.failure) throw this.failure.error;
      try {
        const step = await this.source.next();
        if (step.done && !this.failure) return null;
        chunk = step.value as Buffer | undefined;
      } catch (error) {
        this.failure = { error };
      }
    }
    if (chunk.length > most) {
      this.unread.push(chunk.subarray(most));
      chunk = chunk.subarray(0, most);
    }
    this.offset += chunk.length;
    return chunk;
  }

  /** The next `length` bytes, or fewer at the end. */
  async *slice(length: number): AsyncGenerator<Buffer> {
    for (let left = length; left > 0;) {
      const chunk = await this.next(left);
      if (!chunk) return;
      left -= chunk.length;
      yield chunk;
    }
  }

  async take(length: number): Promise<Buffer> {
    const first = (length > 0 && (await this.next(length))) || EMPTY;
    if (first.length === length) return first;
    const bytes = Buffer.concat([first, await collect(this.slice(length - first.length))]);
    if (bytes.length < length) throw cutShort();
    return bytes;
  }

  async uint(length: 1 | 2 | 4): Promise<number> {
    return (await this.take(length)).readUIntBE(0, length);
  }

  /** Up to `length` bytes, which stay unread. */
  async peek(length: number): Promise<Buffer> {
    const bytes = await collect(this.slice(length));
    this.unread.push(...[...piecesOf(bytes)].reverse());
    this.offset -= bytes.length;
    return bytes;
  }

  async isAtEnd(): Promise<boolean> {
    return (await this.peek(1)).length === 0;
  }

  [Symbol.asyncIterator](): AsyncIterator<Buffer> {
    return this.slice(Infinity);
  }

  /** Lets the source release what it holds. */
  async close(): Promise<void> {
    await this.source.return?.();
  }
}
