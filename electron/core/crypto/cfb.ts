import { createCipheriv, createDecipheriv } from 'node:crypto';
import { type Result, unwrap } from '../../../shared/errors';
import { asBuffer } from '../base/bytes';
import { chain, ChunkReader, type Chunks, collect, EMPTY, PIECE_BYTES } from '../streams/chunks';
import { HelperThread } from '../streams/threads';
import { type Cipher, nativeName, unsupportedCipher } from './ciphers';
import { inLibrary } from './library-modes';

/** A stretch of whole blocks, or the end of the data. */
export interface CfbSegment {
  name: string;
  key: Uint8Array;
  /** Shared memory: each segment leaves its last block of ciphertext here, which is the IV of the next. */
  iv: Uint8Array;
  data: Uint8Array;
  decrypts: boolean;
}

/** Below this, starting a thread costs more than it saves. */
const THREAD_FROM_BYTES = 2 * 1024 * 1024;
const SEGMENT_BYTES = 8 * PIECE_BYTES;
const SEGMENTS_IN_FLIGHT = 8;

const thread = new HelperThread<CfbSegment, Uint8Array[]>('cfb');

/** For data that looks large: the thread then starts while the session key is worked out. */
export function expectLargeData(): void {
  thread.prepare();
}

/** The cipher runs on a second core, while this one reads, hashes and writes. */
async function* onThread(cipher: Omit<CfbSegment, 'data'>, input: ChunkReader): AsyncGenerator<Buffer> {
  const shared = Buffer.from(new SharedArrayBuffer(SEGMENT_BYTES * SEGMENTS_IN_FLIGHT));
  const iv = new Uint8Array(new SharedArrayBuffer(cipher.iv.length));
  iv.set(cipher.iv);
  const running: Promise<Result<Uint8Array[]>>[] = [];
  for (let index = 0, size = SEGMENT_BYTES; size === SEGMENT_BYTES; index++) {
    const slot = shared.subarray((index % SEGMENTS_IN_FLIGHT) * SEGMENT_BYTES);
    size = 0;
    // Into shared memory, `fill` is a plain memcpy, where `copy` moves word by word.
    for await (const chunk of input.slice(SEGMENT_BYTES)) slot.fill(chunk, size, (size += chunk.length));
    running.push(thread.ask({ ...cipher, iv, data: slot.subarray(0, size) }));
    for (const done of running.splice(0, running.length - SEGMENTS_IN_FLIGHT + 1))
      yield* unwrap(await done).map(asBuffer);
  }
  for (const done of running) yield* unwrap(await done).map(asBuffer);
}

async function* natively(cipher: Omit<CfbSegment, 'data'>, input: Chunks): AsyncGenerator<Buffer> {
  const { name, key, iv, decrypts } = cipher;
  const reader = new ChunkReader(input);
  if ((await reader.peek(THREAD_FROM_BYTES)).length === THREAD_FROM_BYTES)
    return yield* onThread(cipher, reader);
  const running = decrypts ? createDecipheriv(name, key, iv) : createCipheriv(name, key, iv);
  for await (const chunk of reader) yield running.update(chunk);
}

/** The library takes no stream, so it too gets pieces of whole blocks. */
async function* byLibrary(cipherId: number, key: Buffer, iv: Buffer, input: Chunks): AsyncGenerator<Buffer> {
  const reader = new ChunkReader(input);
  for (let next = iv; !(await reader.isAtEnd());) {
    const data = await collect(reader.slice(PIECE_BYTES));
    yield (await inLibrary({ step: 'cfb', cipherId, key, iv: next, data })) ?? EMPTY;
    next = Buffer.from(data.subarray(-iv.length));
  }
}

/** With an IV of zeros, as OpenPGP's packets use it. */
export function encryptCfb(cipher: Cipher, key: Buffer, plaintext: Chunks): Chunks {
  const name = nativeName(cipher, 'cfb');
  if (!name) throw unsupportedCipher(cipher.name);
  return natively({ name, key, iv: Buffer.alloc(cipher.blockBytes), decrypts: false }, plaintext);
}

/** With the runtime's cipher, else with the library's. */
export function decryptCfb(
  cipher: Cipher,
  key: Buffer,
  ciphertext: Chunks,
  iv: Buffer = Buffer.alloc(cipher.blockBytes),
): Chunks {
  const name = nativeName(cipher, 'cfb');
  if (name) return natively({ name, key, iv, decrypts: true }, ciphertext);
  if (!cipher.isInLibrary) throw unsupportedCipher(cipher.name);
  return byLibrary(cipher.id, key, iv, ciphertext);
}

export function openCfb(cipher: Cipher, key: Buffer, ciphertext: Buffer, iv?: Buffer): Promise<Buffer> {
  return collect(decryptCfb(cipher, key, chain(ciphertext), iv));
}
