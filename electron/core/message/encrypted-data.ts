import { createHash, randomBytes, timingSafeEqual } from 'node:crypto';
import { KeygroveError } from '../../../shared/errors';
import { decryptCfb, encryptCfb, openCfb } from '../crypto/cfb';
import { type Cipher, findCipher, unsupportedCipher } from '../crypto/ciphers';
import { Tag } from '../pgp/packets';
import { chain, ChunkReader, type Chunks, cutShort, withoutTail } from '../streams/chunks';
import { readAeadData } from './aead-data';
import { type EncryptedData, integrityFailure } from './integrity';
import type { StreamedPacket } from './packet-stream';
import type { SessionKey } from './session-keys';

const MDC_HEADER = Buffer.of(0xd3, 0x14);
const MDC_DIGEST_BYTES = 20;
const LONGEST_PREFIX = 18;

/** The body of a version 1 protected data packet (RFC 9580, 5.13.1). */
export function encryptProtected(cipher: Cipher, key: Buffer, plaintext: Chunks): Chunks {
  async function* withCheck(): AsyncGenerator<Buffer> {
    const hash = createHash('sha1');
    const random = randomBytes(cipher.blockBytes);
    for await (const chunk of chain(random, random.subarray(-2), plaintext, MDC_HEADER)) {
      hash.update(chunk);
      yield chunk;
    }
    yield hash.digest();
  }
  return chain(Buffer.of(1), encryptCfb(cipher, key, withCheck()));
}

async function* decryptProtected(cipher: Cipher, key: Buffer, body: Chunks): AsyncGenerator<Buffer> {
  const hash = createHash('sha1');
  const tail = Buffer.alloc(MDC_HEADER.length + MDC_DIGEST_BYTES);
  let prefixLeft = cipher.blockBytes + 2;
  for await (const chunk of withoutTail(decryptCfb(cipher, key, body), tail)) {
    hash.update(chunk);
    yield prefixLeft > 0 ? chunk.subarray(prefixLeft) : chunk;
    prefixLeft -= chunk.length;
  }
  const expected = Buffer.concat([MDC_HEADER, hash.update(MDC_HEADER).digest()]);
  if (!timingSafeEqual(tail, expected)) throw integrityFailure();
}

/** The old packet starts its CFB anew after the prefix (RFC 9580, 5.7). */
async function* decryptUnprotected(cipher: Cipher, key: Buffer, body: ChunkReader): AsyncGenerator<Buffer> {
  const prefix = await body.take(cipher.blockBytes + 2);
  yield* decryptCfb(cipher, key, body, prefix.subarray(2));
}

async function readCfbData(body: ChunkReader, isProtected: boolean): Promise<EncryptedData> {
  const start = await body.peek(LONGEST_PREFIX);
  return {
    isProtected,
    /** Only for passphrases: told to a sender, the repeated prefix bytes would leak plaintext. */
    async fits({ key, cipherId }: SessionKey) {
      const cipher = findCipher(cipherId);
      if (!cipher) return false;
      const size = cipher.blockBytes;
      if (start.length < size + 2) throw cutShort();
      const prefix = await openCfb(cipher, key, start);
      return prefix.readUInt16BE(size - 2) === prefix.readUInt16BE(size);
    },
    open({ key, cipherId }: SessionKey) {
      if (cipherId === null) throw integrityFailure();
      const cipher = findCipher(cipherId);
      if (!cipher) throw unsupportedCipher(`number ${cipherId}`);
      const plaintext = (isProtected ? decryptProtected : decryptUnprotected)(cipher, key, body);
      return { cipher, mode: isProtected ? 'CFB with MDC' : 'CFB', plaintext };
    },
  };
}

export function isEncryptedData(tag: number | null): boolean {
  return tag === Tag.protectedData || tag === Tag.ocbData || tag === Tag.unprotectedData;
}

/** Reads the head of any of the encrypted data packets. */
export async function readEncryptedData(
  { tag, body }: StreamedPacket,
  signal: AbortSignal,
): Promise<EncryptedData> {
  if (tag === Tag.unprotectedData) return readCfbData(body, false);
  const version = await body.uint(1);
  if (tag === Tag.protectedData && version === 1) return readCfbData(body, true);
  if (version === (tag === Tag.ocbData ? 1 : 2)) return readAeadData(tag, version, body, signal);
  throw new KeygroveError(
    'unsupported',
    `Version ${version} of encrypted data packet ${tag} is not supported.`,
  );
}
