import { setMaxListeners } from 'node:events';
import type { Duplex } from 'node:stream';
import { KeygroveError } from '../../../../shared/errors';
import { uint } from '../../base/bytes';

/** OpenSSH's limit for one message. */
export const MAX_MESSAGE_BYTES = 256 * 1024;
/** For requests that were sent ahead of their turn. */
const MAX_WAITING_BYTES = 4 * MAX_MESSAGE_BYTES;

/** Made once: an error for each connection would cost as much as an ECDSA signature. */
const LEFT = new KeygroveError('cancelled', 'The client has left.');

/** One peer's bytes. It goes on reading while a request waits, which is how it sees the peer leave. */
export class Connection {
  private readonly leaving = new AbortController();
  /** Aborts once the peer has stopped sending. What it sent before can still be read and answered. */
  readonly signal = this.leaving.signal;
  private chunks: Buffer[] = [];
  private size = 0;
  private wake: (() => void) | null = null;

  constructor(readonly stream: Duplex) {
    setMaxListeners(0, this.signal);
    const leave = (): void => {
      this.leaving.abort(LEFT);
      this.wake?.();
    };
    stream.on('end', leave).on('close', leave).on('error', leave);
    stream.on('data', (chunk: Buffer) => {
      this.chunks.push(chunk);
      this.size += chunk.length;
      if (this.size > MAX_WAITING_BYTES) stream.destroy();
      this.wake?.();
    });
  }

  /** Everything that has arrived, once that is at least `length` bytes. null where they never will. */
  private async peek(length: number): Promise<Buffer | null> {
    while (this.size < length && !this.signal.aborted) await new Promise<void>((wake) => (this.wake = wake));
    if (this.size < length || this.stream.destroyed) return null;
    if (this.chunks.length !== 1) this.chunks = [Buffer.concat(this.chunks)];
    return this.chunks[0] as Buffer;
  }

  /** Only after `peek`. More chunks may have come since. */
  private drop(length: number): void {
    const [first, ...later] = this.chunks as [Buffer, ...Buffer[]];
    this.chunks = first.length > length ? [first.subarray(length), ...later] : later;
    this.size -= length;
  }

  /** A message behind its 32-bit length. null at the end. */
  async readMessage(): Promise<Buffer | null> {
    const length = (await this.peek(4))?.readUInt32BE(0);
    if (length === undefined) return null;
    if (length > MAX_MESSAGE_BYTES) throw new KeygroveError('limit', 'A message is too long.');
    const bytes = await this.peek(4 + length);
    if (bytes) this.drop(4 + length);
    return bytes?.subarray(4, 4 + length) ?? null;
  }

  /** A line without its end, one character for each byte. null at the end. */
  async readLine(limit: number): Promise<string | null> {
    for (let bytes = await this.peek(1); bytes; bytes = await this.peek(bytes.length + 1)) {
      const end = bytes.subarray(0, limit + 2).indexOf('\n');
      if (end < 0 && bytes.length >= limit + 2) throw new KeygroveError('limit', 'A line is too long.');
      if (end < 0) continue;
      this.drop(end + 1);
      return bytes.toString('latin1', 0, end).replace(/\r$/, '');
    }
    return null;
  }

  /** Resolves once the system has the bytes, so that a peer that does not read gets no more answers. */
  write(bytes: Buffer): Promise<void> {
    return new Promise((resolve) => void this.stream.write(bytes, () => resolve()));
  }

  writeMessage(message: Buffer): Promise<void> {
    return this.write(Buffer.concat([uint(message.length, 4), message]));
  }
}
