import { createHash, getHashes } from 'node:crypto';
import { KeygroveError } from '../../../shared/errors';
import { HASHES } from './algorithms';

export interface Digest {
  update(bytes: Uint8Array): unknown;
  digest(): Uint8Array;
}

const nativeHashes = new Set(getHashes());

// Loaded on first use, and without waiting, since the keyring parser needs them too.
const sha3 = (): typeof import('@noble/hashes/sha3') => require('@noble/hashes/sha3');
const legacy = (): typeof import('@noble/hashes/legacy') => require('@noble/hashes/legacy');

export function isNativeHash(hashId: number): boolean {
  return nativeHashes.has(HASHES[hashId]?.nodeName ?? '');
}

/** The runtime's own hash, or a JavaScript one where it has none: Electron lacks SHA-3. */
export function startDigest(hashId: number): Digest {
  const name = HASHES[hashId]?.nodeName;
  if (name && nativeHashes.has(name)) return createHash(name);
  if (name === 'sha3-256') return sha3().sha3_256.create();
  if (name === 'sha3-512') return sha3().sha3_512.create();
  if (name === 'ripemd160') return legacy().ripemd160.create();
  throw new KeygroveError(
    'unsupported',
    `Hash algorithm ${HASHES[hashId]?.label ?? hashId} is not supported.`,
  );
}
