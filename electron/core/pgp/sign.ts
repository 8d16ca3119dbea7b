import { createHash, randomBytes } from 'node:crypto';
import { KeygroveError } from '../../../shared/errors';
import { ByteReader, padLeft, uint } from '../base/bytes';
import { Algorithm, Hash, HASHES, isRsa } from '../crypto/algorithms';
import { makePacket, type Packet, Tag } from './packets';
import type { PublicKey } from './public-key';
import { parseSignature, signatureTrailer, type Subject, subjectBytes } from './signature';
import { encodeSubpackets, secondsSubpacket, Sub, type Subpacket } from './subpackets';
import { verifyKeySignature } from './verify';

/** The part of a private key that making a signature needs. */
export interface DigestSigner {
  readonly key: PublicKey;
  /** The value as a signature packet holds it. */
  sign(hashId: number, digest: Buffer): Promise<Buffer>;
}

/** RSA's one number or the others' two, for protocols that frame them anew. RSA's and EdDSA's have their full length. */
export function signatureNumbers(
  { algorithm, algorithmId, bits }: PublicKey,
  value: Buffer,
): [Buffer, Buffer?] {
  const reader = new ByteReader(value, 'The signature');
  if (isRsa(algorithmId)) return [padLeft(reader.mpi(), Math.ceil(bits / 8))];
  if (algorithmId === Algorithm.ed25519) return [reader.take(32), reader.take(32)];
  const next = (): Buffer => (algorithm === 'ed25519' ? padLeft(reader.mpi(), 32) : reader.mpi());
  return [next(), next()];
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

export function beginSignature(signer: DigestSigner, request: SignatureRequest): PendingSignature {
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
      const value = await signer.sign(hashId, digest);
      const parts = [hashedPart, uint(0, lengthSize), digest.subarray(0, 2), ...saltField, value];
      return makePacket(Tag.signature, Buffer.concat(parts));
    },
  };
}

/** A certification, binding or revocation. It is verified before it is returned. */
export async function signSubject(
  signer: DigestSigner,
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
