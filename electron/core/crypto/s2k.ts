import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { KeygroveError, toFailure } from '../../../shared/errors';
import { asBuffer, type ByteReader } from '../base/bytes';
import { KEY_LIMITS } from '../base/limits';
import { EMPTY, PIECE_BYTES } from '../streams/chunks';
import { startWorker } from '../streams/threads';
import { Hash } from './algorithms';
import { startDigest } from './digest';

export interface HashedS2k {
  type: 'simple' | 'salted' | 'iterated';
  hashId: number;
  salt: Buffer;
  /** Bytes to hash. */
  count: number;
}

export interface Argon2S2k {
  type: 'argon2';
  salt: Buffer;
  passes: number;
  parallelism: number;
  /** It takes 2^exponent KiB. */
  exponent: number;
}

/** How a passphrase becomes a key (RFC 9580, 3.7.1). */
export type S2k = HashedS2k | Argon2S2k;

export function simpleS2k(hashId: number): S2k {
  return { type: 'simple', hashId, salt: EMPTY, count: 0 };
}

export function readS2k(reader: ByteReader): S2k {
  const type = reader.uint(1);
  if (type === 0) return simpleS2k(reader.uint(1));
  if (type === 1) return { type: 'salted', hashId: reader.uint(1), salt: reader.take(8), count: 0 };
  if (type === 3) {
    const [hashId, salt, coded] = [reader.uint(1), reader.take(8), reader.uint(1)];
    return { type: 'iterated', hashId, salt, count: (16 + (coded & 15)) << ((coded >> 4) + 6) };
  }
  if (type !== 4)
    throw new KeygroveError('unsupported', `Passphrase protection of type ${type} is not supported.`);
  const [salt, passes, parallelism] = [reader.take(16), reader.uint(1), reader.uint(1)];
  return { type: 'argon2', salt, passes, parallelism, exponent: reader.uint(1) };
}

/** A new specifier: the strongest that gpg reads. */
export function newS2kBytes(): Buffer {
  return Buffer.concat([Buffer.of(3, Hash.sha256), randomBytes(8), Buffer.of(255)]);
}

/** Refuses Argon2 that asks for too much memory or time. */
export function checkS2kCost(s2k: S2k): void {
  if (s2k.type !== 'argon2') return;
  const { passes, parallelism, exponent } = s2k;
  if (passes === 0 || parallelism === 0 || 2 ** exponent < 8 * parallelism)
    throw new KeygroveError('malformed', 'The passphrase protection has impossible Argon2 parameters.');
  if (exponent <= KEY_LIMITS.argon2MemoryExponent && passes * 2 ** exponent <= KEY_LIMITS.argon2Work) return;
  throw new KeygroveError(
    'limit',
    `The passphrase protection asks for ${passes} Argon2 passes over ${2 ** (exponent - 10)} MiB of memory.`,
    'The limit is 2 GiB, and 16 GiB for passes times memory.',
  );
}

/** The bytes that other programs may have made of a passphrase: UTF-8 as typed, in either normal form, or Latin-1. */
export function spellingsOf(passphrase: string): Buffer[] {
  const composed = passphrase.normalize('NFC');
  const spellings = [...new Set([passphrase, composed, passphrase.normalize('NFD')])].map((text) =>
    Buffer.from(text),
  );
  const latin1 = Buffer.from(composed, 'latin1');
  const differs = latin1.toString('latin1') === composed && latin1.some((byte) => byte >= 0x80);
  return differs ? [...spellings, latin1] : spellings;
}

async function deriveByHashing(s2k: HashedS2k, passphrase: Buffer, length: number): Promise<Buffer> {
  const seed = Buffer.concat([s2k.salt, passphrase]);
  const run = Buffer.alloc(seed.length * Math.ceil(PIECE_BYTES / (seed.length || 1)));
  if (seed.length > 0) run.fill(seed);
  let key = EMPTY;
  for (let zeros = 0; key.length < length; zeros++) {
    const hash = startDigest(s2k.hashId);
    hash.update(Buffer.alloc(zeros));
    for (let left = Math.max(s2k.count, seed.length); left > 0; left -= run.length)
      hash.update(run.subarray(0, left));
    key = Buffer.concat([key, hash.digest()]);
  }
  return key.subarray(0, length);
}

/** In a thread of its own, so that it can be cancelled and its memory is given back. */
async function deriveByArgon2(
  { salt, passes, parallelism, exponent }: Argon2S2k,
  passphrase: Buffer,
  tagLength: number,
  signal?: AbortSignal,
): Promise<Buffer> {
  const [password, memorySize] = [Uint8Array.from(passphrase), 2 ** exponent];
  const worker = startWorker('argon2', {
    password,
    salt: Uint8Array.from(salt),
    passes,
    parallelism,
    memorySize,
    tagLength,
  });
  try {
    const [key] = (await once(worker, 'message', { signal })) as [Uint8Array];
    return asBuffer(key);
  } catch (error) {
    signal?.throwIfAborted();
    throw new KeygroveError(
      'limit',
      `Argon2 over ${memorySize / 1024} MiB of memory failed: ${toFailure(error).message}`,
      'Close other programs and try again.',
    );
  } finally {
    await worker.terminate();
  }
}

export function deriveKey(
  s2k: S2k,
  passphrase: Buffer,
  length: number,
  signal?: AbortSignal,
): Promise<Buffer> {
  checkS2kCost(s2k);
  return s2k.type === 'argon2'
    ? deriveByArgon2(s2k, passphrase, length, signal)
    : deriveByHashing(s2k, passphrase, length);
}
