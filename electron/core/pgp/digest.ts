import { createHash, getHashes } from 'node:crypto';
import { KeygroveError } from '../../../shared/errors';
import { HASHES } from './algorithms';

export interface Digest {
  update(bytes: Uint8Array): unknown;
  digest(): Uint8Array;
}

const nativeHashes = new Set(getHashes());

export function isNativeHash(hashId: number): boolean {
  return nativeHashes.has(HASHES[hashId]?.nodeName ?? '');
}

/** The runtime's own hash, or a JavaScript one where it has none: Electron lacks SHA-3. */
export async function createDigest(hashId: number): Promise<Digest> {
  const name = HASHES[hashId]?.nodeName;
  if (name && nativeHashes.has(name)) return createHash(name);
  if (name === 'sha3-256') return (await import('@noble/hashes/sha3')).sha3_256.create();
  if (name === 'sha3-512') return (await import('@noble/hashes/sha3')).sha3_512.create();
  if (name === 'ripemd160') return (await import('@noble/hashes/legacy')).ripemd160.create();
  throw new KeygroveError(
    'unsupported',
    `Hash algorithm ${HASHES[hashId]?.label ?? hashId} is not supported.`,
  );
}
