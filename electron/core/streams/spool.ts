import { type Cipher, createCipheriv, randomBytes } from 'node:crypto';
import { type FileHandle, open, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { PIECE_BYTES } from './chunks';

const MEMORY_BYTES = 8 * 1024 * 1024;
const BATCH_BYTES = 1024 * 1024;

/**
 * Holds data back until it is verified. A little stays in memory. More goes to a nameless temporary
 * file, encrypted with a key that never leaves this object.
 */
export class Spool {
  private readonly key = randomBytes(32);
  private held: Buffer[] = [];
  private heldBytes = 0;
  private overflow: { path: string; file: FileHandle; cipher: Cipher } | null = null;

  /** All the data, where it fits in memory. */
  get whole(): Buffer | null {
    return this.overflow ? null : Buffer.concat(this.held);
  }

  async add(chunk: Buffer): Promise<void> {
    this.held.push(chunk);
    this.heldBytes += chunk.length;
    if (this.heldBytes < (this.overflow ? BATCH_BYTES : MEMORY_BYTES)) return;
    const { path, file, cipher } = this.overflow ?? (await this.createFile());
    const batch = cipher.update(Buffer.concat(this.held));
    [this.held, this.heldBytes] = [[], 0];
    await file.writeFile(batch).catch((error: Error) => Promise.reject(Object.assign(error, { path })));
  }

  /** Can be called again. */
  async *replay(): AsyncGenerator<Buffer> {
    const cipher = this.newCipher();
    const buffer = Buffer.alloc(this.overflow ? BATCH_BYTES : 0);
    for (let position = 0; this.overflow;) {
      const { bytesRead } = await this.overflow.file.read(buffer, 0, buffer.length, position);
      if (bytesRead === 0) break;
      position += bytesRead;
      for (let start = 0; start < bytesRead; start += PIECE_BYTES)
        yield cipher.update(buffer.subarray(start, Math.min(bytesRead, start + PIECE_BYTES)));
    }
    yield* this.held;
  }

  async dispose(): Promise<void> {
    if (!this.overflow) return;
    await this.overflow.file.close();
    await rm(this.overflow.path, { force: true });
  }

  private newCipher(): Cipher {
    return createCipheriv('aes-256-ctr', this.key, Buffer.alloc(16));
  }

  private async createFile(): Promise<NonNullable<Spool['overflow']>> {
    const path = join(tmpdir(), `keygrove-${randomBytes(8).toString('hex')}.spool`);
    this.overflow = { path, file: await open(path, 'wx+', 0o600), cipher: this.newCipher() };
    // Where an open file cannot lose its name, `dispose` removes it.
    await rm(path).catch(() => undefined);
    return this.overflow;
  }
}
