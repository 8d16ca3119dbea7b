import { constants, createHash, privateEncrypt, randomBytes, sign } from 'node:crypto';
import { KeygroveError } from '../../../shared/errors';
import { Algorithm, Hash, HASHES, isRsa } from './algorithms';
import { asBuffer, encodeMpi, uint } from './bytes';
import { loadLibrary } from './library';
import { nativePrivateKey } from './native-keys';
import { makePacket, type Packet, Tag } from './packets';
import type { PublicKey } from './public-key';
import { toLibrarySecretKey, type UnlockedKey } from './secret-key';
import { parseSignature, signatureTrailer, type Subject, subjectBytes } from './signature';
import { encodeSubpackets, secondsSubpacket, Sub, type Subpacket } from './subpackets';
import { verifyKeySignature } from './verify';

/** The library's packet, with the members that its type declarations leave out. */
interface LibrarySignature {
  sign(key: unknown, data: null, date: Date, detached: boolean, config: unknown): Promise<void>;
  writeParams(): Uint8Array;
}

/** The library exports no bare signing, so its packet gets the digest in place of data to hash. */
async function signInLibrary({ key, packet }: UnlockedKey, hashId: number, digest: Buffer): Promise<Buffer> {
  const { SignaturePacket, config } = await loadLibrary();
  const signature = Object.assign(new SignaturePacket(), {
    signatureType: 0,
    publicKeyAlgorithm: key.algorithmId,
    hashAlgorithm: hashId,
    toHash: () => null,
    hash: () => Uint8Array.from(digest),
  }) as unknown as LibrarySignature;
  const settings = { ...config, nonDeterministicSignaturesViaNotation: false };
  await signature.sign(await toLibrarySecretKey(packet), null, new Date(), false, settings);
  return asBuffer(signature.writeParams());
}

/** Signs a finished digest, and returns the value as a signature packet holds it. */
export async function signDigest(signer: UnlockedKey, hashId: number, digest: Buffer): Promise<Buffer> {
  const { algorithm, algorithmId } = signer.key;
  const digestInfo = HASHES[hashId]?.digestInfo;
  const native = nativePrivateKey(signer);
  if (native && digestInfo && isRsa(algorithmId)) {
    const encoded = Buffer.concat([Buffer.from(digestInfo, 'hex'), digest]);
    return encodeMpi(privateEncrypt({ key: native, padding: constants.RSA_PKCS1_PADDING }, encoded));
  }
  if (!native || algorithm !== 'ed25519') return signInLibrary(signer, hashId, digest);
  const value = sign(null, digest, native);
  if (algorithmId === Algorithm.ed25519) return value;
  return Buffer.concat([encodeMpi(value.subarray(0, 32)), encodeMpi(value.subarray(32))]);
}

export interface SignatureRequest {
  type: number;
  created: number;
  /** Hashed, after the creation time and the issuer, which every signature gets. */
  subpackets?: Subpacket[];
  /** SHA-512 unless given. */
  hashId?: number;
}

/** A signature under way: feed it the data, then finish it once. */
export interface PendingSignature {
  hashId: number;
  salt: Buffer;
  update(data: Uint8Array): void;
  /** `literalHeader` matters to version 5 signatures on documents; see `signatureTrailer`. */
  finish(literalHeader?: Buffer): Promise<Packet>;
}

function issuerSubpackets({ version, fingerprint, keyId }: PublicKey): Subpacket[] {
  const byFingerprint = {
    type: Sub.issuerFingerprint,
    body: Buffer.from(`0${version}${fingerprint}`, 'hex'),
  };
  return version === 4
    ? [byFingerprint, { type: Sub.issuerKeyId, body: Buffer.from(keyId, 'hex') }]
    : [byFingerprint];
}

export function beginSignature(signer: UnlockedKey, request: SignatureRequest): PendingSignature {
  const { version, algorithmId } = signer.key;
  const { type, hashId = Hash.sha512, subpackets = [] } = request;
  // gpg rejects a signature that is older than its key.
  const created = Math.max(request.created, signer.key.created);
  const area = encodeSubpackets([
    secondsSubpacket(Sub.created, created),
    ...issuerSubpackets(signer.key),
    ...subpackets,
  ]);
  const lengthSize = version === 6 ? 4 : 2;
  if (area.length > 0xffff) throw new KeygroveError('limit', 'The text is too long for a signature to hold.');
  const hashedPart = Buffer.concat([
    Buffer.of(version, type, algorithmId, hashId),
    uint(area.length, lengthSize),
    area,
  ]);
  const salt = randomBytes(version === 6 ? (HASHES[hashId]?.saltBytes ?? 0) : 0);
  const hash = createHash(HASHES[hashId]?.nodeName ?? '').update(salt);
  return {
    hashId,
    salt,
    update: (data) => void hash.update(data),
    async finish(literalHeader) {
      const digest = hash.update(signatureTrailer({ version, hashedPart }, literalHeader)).digest();
      const saltField = version === 6 ? [uint(salt.length, 1), salt] : [];
      const value = await signDigest(signer, hashId, digest);
      const parts = [hashedPart, uint(0, lengthSize), digest.subarray(0, 2), ...saltField, value];
      return makePacket(Tag.signature, Buffer.concat(parts));
    },
  };
}

/** A certification, binding or revocation. It is verified before it is returned. */
export async function signSubject(
  signer: UnlockedKey,
  subject: Subject,
  request: SignatureRequest,
): Promise<Packet> {
  const created = Math.max(request.created, subject.primary.created, subject.subkey?.created ?? 0);
  const pending = beginSignature(signer, { ...request, created });
  for (const part of subjectBytes(subject, signer.key.version)) pending.update(part);
  const packet = await pending.finish();
  if (await verifyKeySignature(parseSignature(packet.body), signer.key, subject)) return packet;
  throw new KeygroveError('damaged', `Key ${signer.key.keyId} made a signature that does not verify.`);
}
