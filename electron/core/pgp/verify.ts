import { type KeyObject, verify } from 'node:crypto';
import { asBuffer, ByteReader, padLeft, stripLeadingZeros, upperHex } from '../base/bytes';
import { Algorithm, HASHES, isRsa } from '../crypto/algorithms';
import { isNativeHash, startDigest } from '../crypto/digest';
import { unenforcedCritical } from './critical';
import { loadLibrary } from './library';
import { derIntegers, nativePublicKey } from './native-keys';
import type { PublicKey } from './public-key';
import { isRevocation, type Signature, signatureTrailer, type Subject, subjectBytes } from './signature';
import { Sub } from './subpackets';

/** The library's packets, with the members that its type declarations leave out. */
interface LibraryKey {
  read(bytes: Uint8Array): Promise<void>;
  getKeyID(): unknown;
}

interface LibrarySignature {
  read(bytes: Uint8Array): void;
  verify(key: LibraryKey, type: number, data: null, date: null): Promise<void>;
}

/** A critical issuer is a condition, where another is only a hint. */
function demandsOtherIssuer({ hashed }: Signature, key: PublicKey): boolean {
  return hashed.some(
    ({ type, critical, body }) =>
      critical &&
      ((type === Sub.issuerKeyId && upperHex(body) !== key.keyId) ||
        (type === Sub.issuerFingerprint && upperHex(body.subarray(1)) !== key.fingerprint)),
  );
}

/** Checks that need no arithmetic. */
function isPlausible(signature: Signature, key: PublicKey, digest: Buffer, isSelfSignature = false): boolean {
  const sameAlgorithm = signature.algorithmId === key.algorithmId;
  const versionFits =
    key.version === 6
      ? signature.version === 6 && signature.salt.length === HASHES[signature.hashId]?.saltBytes
      : signature.version <= key.version;
  const prefixFits = digest.readUInt16BE(0) === signature.digestPrefix.readUInt16BE(0);
  const isVoid = unenforcedCritical(signature, isSelfSignature) || demandsOtherIssuer(signature, key);
  return sameAlgorithm && versionFits && prefixFits && !isVoid;
}

/** The signature's value in the runtime's encoding, or null where bytes are left over. */
function nativeValue(signature: Signature, key: PublicKey): Buffer | null {
  if (key.algorithmId === Algorithm.ed25519) return signature.value;
  const reader = new ByteReader(signature.value, 'A signature');
  let value: Buffer;
  if (isRsa(key.algorithmId)) value = padLeft(stripLeadingZeros(reader.mpi()), Math.ceil(key.bits / 8));
  else if (key.algorithmId !== Algorithm.eddsaLegacy) value = derIntegers([reader.mpi(), reader.mpi()]);
  else value = Buffer.concat([padLeft(reader.mpi(), 32), padLeft(reader.mpi(), 32)]);
  return reader.remaining === 0 ? value : null;
}

const workingHashes = new WeakMap<KeyObject, Set<string | null>>();

/**
 * With a callback the runtime verifies on its thread pool, which puts every core to work. But a key
 * or hash that it cannot set up there aborts the whole process (seen with DSA in Electron), where the plain
 * call only throws. So a key and hash go to the pool once they have worked together here.
 */
function verifyInRuntime(
  hash: string | null,
  data: Buffer,
  key: KeyObject,
  value: Buffer,
): boolean | Promise<boolean> {
  const working = workingHashes.get(key) ?? new Set();
  if (working.has(hash))
    return new Promise((resolve) =>
      verify(hash, data, key, value, (error, valid) => resolve(!error && valid)),
    );
  const valid = verify(hash, data, key, value);
  if (valid) workingHashes.set(key, working.add(hash));
  return valid;
}

/** True is final. False may only mean that this runtime lacks the algorithm. */
async function verifiesNatively(
  signature: Signature,
  key: PublicKey,
  data: Buffer,
  digest: Buffer,
): Promise<boolean> {
  try {
    const native = nativePublicKey(key);
    const value = native && nativeValue(signature, key);
    if (!native || !value) return false;
    // EdDSA signs the digest, which must be at least as long as the curve (RFC 9580, 5.2.3.3).
    if (key.algorithm === 'ed25519')
      return digest.length >= 32 && (await verifyInRuntime(null, digest, native, value));
    const hash = isNativeHash(signature.hashId) && HASHES[signature.hashId]?.nodeName;
    return hash ? await verifyInRuntime(hash, data, native, value) : false;
  } catch {
    return false;
  }
}

/**
 * The library exports no bare verification and reads no version 3 signature, so it gets the value
 * inside a minimal version 4 packet, with the digest preset.
 */
async function verifiesInLibrary(signature: Signature, key: PublicKey, digest: Buffer): Promise<boolean> {
  const { PublicKeyPacket, SignaturePacket } = await loadLibrary();
  const header = Buffer.of(4, 0x10, signature.algorithmId, signature.hashId, 0, 6, 5, 2, 0, 0, 0, 1, 0, 0);
  try {
    const issuer = new PublicKeyPacket() as unknown as LibraryKey;
    await issuer.read(Uint8Array.from(key.body));
    const packet = new SignaturePacket() as unknown as LibrarySignature;
    packet.read(Uint8Array.from(Buffer.concat([header, signature.digestPrefix, signature.value])));
    Object.assign(packet, { issuerKeyID: issuer.getKeyID(), hashed: Uint8Array.from(digest) });
    await packet.verify(issuer, 0x10, null, null);
    return true;
  } catch {
    return false;
  }
}

/**
 * Whether `key` made the signature over a finished digest, trailer included. For streamed data.
 * It judges neither dates nor the strength of the algorithms.
 */
export async function verifyDigest(signature: Signature, key: PublicKey, digest: Buffer): Promise<boolean> {
  return isPlausible(signature, key, digest) && (await verifiesInLibrary(signature, key, digest));
}

/** No one can sign before the keys exist. A revocation counts all the same: it only takes away. */
export function predatesItsKeys({ type, created }: Signature, key: PublicKey, subject: Subject): boolean {
  const keysCreated = Math.max(key.created, subject.primary.created, subject.subkey?.created ?? 0);
  return created < keysCreated && !isRevocation(type);
}

/** Whether `key` made the signature on a key, user ID or subkey, at a possible date. */
export async function verifyKeySignature(
  signature: Signature,
  key: PublicKey,
  subject: Subject,
): Promise<boolean> {
  if (!HASHES[signature.hashId] || predatesItsKeys(signature, key, subject)) return false;
  const data = Buffer.concat([
    signature.salt,
    ...subjectBytes(subject, signature.version),
    signatureTrailer(signature),
  ]);
  const hash = startDigest(signature.hashId);
  hash.update(data);
  const digest = asBuffer(hash.digest());
  if (!isPlausible(signature, key, digest, key.fingerprint === subject.primary.fingerprint)) return false;
  return (await verifiesNatively(signature, key, data, digest)) || verifiesInLibrary(signature, key, digest);
}
