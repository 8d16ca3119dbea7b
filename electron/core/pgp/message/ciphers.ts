import { createCipheriv, createDecipheriv, getCiphers } from 'node:crypto';
import { KeygroveError } from '../../../../shared/errors';

export interface Cipher {
  id: number;
  name: string;
  keyBytes: number;
  blockBytes: number;
  /** The runtime's name for it, before the mode. */
  native?: string;
  /** The library's name for it, used where the runtime lacks it. */
  legacy?: string;
}

export const AES_128 = 7;
export const AES_192 = 8;
export const AES_256 = 9;

/** RFC 9580, 9.3. */
const CIPHERS: readonly Cipher[] = [
  { id: 1, name: 'IDEA', keyBytes: 16, blockBytes: 8 },
  { id: 2, name: '3DES', keyBytes: 24, blockBytes: 8, native: 'des-ede3', legacy: 'tripledes' },
  { id: 3, name: 'CAST5', keyBytes: 16, blockBytes: 8, legacy: 'cast5' },
  { id: 4, name: 'Blowfish', keyBytes: 16, blockBytes: 8, legacy: 'blowfish' },
  { id: AES_128, name: 'AES-128', keyBytes: 16, blockBytes: 16, native: 'aes-128' },
  { id: AES_192, name: 'AES-192', keyBytes: 24, blockBytes: 16, native: 'aes-192' },
  { id: AES_256, name: 'AES-256', keyBytes: 32, blockBytes: 16, native: 'aes-256' },
  { id: 10, name: 'Twofish', keyBytes: 32, blockBytes: 16, legacy: 'twofish' },
  { id: 11, name: 'Camellia-128', keyBytes: 16, blockBytes: 16, native: 'camellia-128' },
  { id: 12, name: 'Camellia-192', keyBytes: 24, blockBytes: 16, native: 'camellia-192' },
  { id: 13, name: 'Camellia-256', keyBytes: 32, blockBytes: 16, native: 'camellia-256' },
];

export function findCipher(id: number | null | undefined): Cipher | undefined {
  return CIPHERS.find((cipher) => cipher.id === id);
}

export function unsupportedCipher(name: string): KeygroveError {
  return new KeygroveError('unsupported', `The cipher ${name} is not supported here.`, 'gpg may read it.');
}

export function cipherOf(id: number): Cipher {
  const cipher = findCipher(id);
  if (!cipher) throw unsupportedCipher(`number ${id}`);
  return cipher;
}

let nativeNames: Set<string> | undefined;

/** The runtime's name for a cipher in a mode, or null where it lacks that. */
export function nativeName({ native }: Cipher, mode: string): string | null {
  nativeNames ??= new Set(getCiphers());
  return nativeNames.has(`${native}-${mode}`) ? `${native}-${mode}` : null;
}

/** Takes whole blocks, and returns a new buffer of the same length. */
export type Blocks = (blocks: Buffer) => Buffer;

/** ECB, or CBC where there is an `iv`. */
export function nativeBlocks(
  cipher: Cipher,
  key: Buffer,
  { iv = null, inverse = false }: { iv?: Buffer | null; inverse?: boolean } = {},
): Blocks {
  const name = nativeName(cipher, iv ? 'cbc' : 'ecb');
  if (!name) throw unsupportedCipher(cipher.name);
  const running = (inverse ? createDecipheriv(name, key, iv) : createCipheriv(name, key, iv)).setAutoPadding(
    false,
  );
  return (blocks) => running.update(blocks);
}

/** Encrypts each block on its own: with the runtime's cipher, else with the library's. */
export async function blockEncryptor(cipher: Cipher, key: Buffer): Promise<Blocks> {
  if (!cipher.legacy || nativeName(cipher, 'ecb')) return nativeBlocks(cipher, key);
  const { legacyCiphers } =
    await import('../../../../node_modules/openpgp/dist/lightweight/legacy_ciphers.min.mjs');
  const Legacy = legacyCiphers.get(cipher.legacy);
  if (!Legacy) throw unsupportedCipher(cipher.name);
  const legacy = new Legacy(Uint8Array.from(key));
  return (blocks) => {
    const output = Buffer.alloc(blocks.length);
    const input = new Uint8Array(blocks.buffer, blocks.byteOffset, blocks.length);
    for (let start = 0; start < input.length; start += cipher.blockBytes)
      output.set(legacy.encrypt(input.slice(start, start + cipher.blockBytes)), start);
    return output;
  };
}

/** `target ^= mask`, eight bytes at a time where both are aligned. Returns `target`. */
export function xorInto(target: Buffer, mask: Buffer): Buffer {
  const words = (target.byteOffset | mask.byteOffset) % 8 === 0 ? target.length >> 3 : 0;
  if (words > 0) {
    const left = new BigInt64Array(target.buffer, target.byteOffset, words);
    const right = new BigInt64Array(mask.buffer, mask.byteOffset, words);
    for (let index = 0; index < words; index++)
      left[index] = (left[index] as bigint) ^ (right[index] as bigint);
  }
  for (let index = words * 8; index < target.length; index++)
    target[index] = (target[index] as number) ^ (mask[index] as number);
  return target;
}
