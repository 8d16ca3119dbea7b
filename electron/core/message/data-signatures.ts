import { KeygroveError } from '../../../shared/errors';
import { asBuffer, ByteReader, upperHex } from '../base/bytes';
import { HASHES } from '../crypto/algorithms';
import { type Digest, startDigest } from '../crypto/digest';
import { makePacket, type Packet, splitPackets, Tag } from '../pgp/packets';
import type { PublicKey } from '../pgp/public-key';
import type { PendingSignature } from '../pgp/sign';
import { parseSignature, type Signature, signatureTrailer, SignatureType } from '../pgp/signature';
import { type Chunks, EMPTY } from '../streams/chunks';
import { LineEnds } from '../streams/line-ends';
import { MESSAGE_LIMITS } from './limits';

/** What a version 5 signature hashes in place of a literal packet's header, where it is detached. */
export const DETACHED_HEADER: Buffer = Buffer.alloc(6);

/** A signature with the digest of the data that it came with. Nothing here is verified yet. */
export interface HashedSignature {
  signature: Signature;
  /** null where its hash algorithm is unknown. */
  digest: Buffer | null;
  /** `Encryption.openedBy` of each encryption around the signature. */
  readers?: string[][];
}

/** From this tag on, a reader skips what it does not know (RFC 9580, 4.3). */
const FIRST_OPTIONAL_TAG = 40;

/** Packets that mean nothing, wherever they stand. */
export function isIgnored(tag: number): boolean {
  return tag === Tag.marker || tag === Tag.padding || tag >= FIRST_OPTIONAL_TAG;
}

/** Of a signature or a one-pass packet. A reader skips such a one and goes on (RFC 9580, 5.2.5). */
export function isUnknownVersion(tag: number, [version]: Buffer): boolean {
  return version !== undefined && !(tag === Tag.signature ? [2, 3, 4, 5, 6] : [3, 6]).includes(version);
}

export const unknownVersion = ([version]: Buffer): string => `it is of version ${version}, which is unknown`;

/** What must be known before the data to hash it. */
export type Announcement = Pick<Signature, 'type' | 'hashId' | 'salt'>;

export function parseOnePass(body: Buffer): Announcement & { version: number; issuer: string } {
  const reader = new ByteReader(body, 'A one-pass signature');
  const [version, type, hashId] = [reader.uint(1), reader.uint(1), reader.uint(1), reader.uint(1)];
  if (version !== 3 && version !== 6)
    throw new KeygroveError('unsupported', `Version ${version} one-pass signatures are not supported.`);
  const salt = version === 6 ? reader.take(reader.uint(1)) : EMPTY;
  return { version, type, hashId, salt, issuer: upperHex(reader.take(version === 6 ? 32 : 8)) };
}

/** RFC 9580, 5.4. */
export function onePassPacket(key: PublicKey, { hashId, salt }: PendingSignature, isLast: boolean): Packet {
  const fields = [SignatureType.binary, hashId, key.algorithmId];
  const parts =
    key.version === 6
      ? [Buffer.of(6, ...fields, salt.length), salt, Buffer.from(key.fingerprint, 'hex')]
      : [Buffer.of(3, ...fields), Buffer.from(key.keyId, 'hex')];
  return makePacket(Tag.onePassSignature, Buffer.concat([...parts, Buffer.of(Number(isLast))]));
}

/** Hashes data for one signature. */
export class DataHasher {
  private readonly ends: LineEnds | null;
  private readonly hash: Digest | null;

  constructor(private readonly announced: Announcement) {
    this.ends = announced.type === SignatureType.text ? new LineEnds('\r\n') : null;
    this.hash = HASHES[announced.hashId] ? startDigest(announced.hashId) : null;
    this.hash?.update(announced.salt);
  }

  get isText(): boolean {
    return this.ends !== null;
  }

  serves({ type, hashId, salt }: Signature): boolean {
    return (
      type === this.announced.type && hashId === this.announced.hashId && salt.equals(this.announced.salt)
    );
  }

  update(data: Buffer): void {
    this.hash?.update(this.ends ? this.ends.update(data) : data);
  }

  finish(signature: Signature, literalHeader: Buffer): HashedSignature {
    this.hash?.update(
      Buffer.concat([this.ends?.final() ?? EMPTY, signatureTrailer(signature, literalHeader)]),
    );
    return { signature, digest: this.hash && asBuffer(this.hash.digest()) };
  }
}

export function checkSignatureCount(count: number): void {
  if (count > MESSAGE_LIMITS.signatures)
    throw new KeygroveError('limit', `It has more than ${MESSAGE_LIMITS.signatures} signatures, the limit.`);
}

/** Those of a detached signature file or a clear-signed text. For each of an unknown version, `skipped` gets a clause. */
export function parseSignatures(bytes: Buffer, skipped: string[] = []): Signature[] {
  const packets = splitPackets(bytes).filter(({ tag }) => !isIgnored(tag));
  if (packets.length === 0 || packets.some(({ tag }) => tag !== Tag.signature))
    throw new KeygroveError('malformed', 'Where only signatures belong, it holds other packets or none.');
  checkSignatureCount(packets.length);
  return packets.flatMap(({ tag, body }) => {
    if (!isUnknownVersion(tag, body)) return parseSignature(body);
    skipped.push(unknownVersion(body));
    return [];
  });
}

/** Reads the data once, for all the signatures. */
export async function hashDetached(
  signatures: readonly Signature[],
  data: Chunks,
  literalHeader: Buffer = DETACHED_HEADER,
): Promise<HashedSignature[]> {
  const running = signatures.map((signature) => ({ signature, hasher: new DataHasher(signature) }));
  for await (const chunk of data) for (const { hasher } of running) hasher.update(chunk);
  return running.map(({ signature, hasher }) => hasher.finish(signature, literalHeader));
}
