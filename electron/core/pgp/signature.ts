import { KeygroveError } from '../../../shared/errors';
import { keyIdOf } from '../../../shared/text';
import { ByteReader, uint, upperHex } from '../base/bytes';
import { type Packet, Tag } from './packets';
import { frameKey, type PublicKey } from './public-key';
import { findSubpacket, parseSubpackets, Sub, type Subpacket } from './subpackets';

/** RFC 9580, 5.2.1. */
export const SignatureType = {
  binary: 0x00,
  text: 0x01,
  generic: 0x10,
  persona: 0x11,
  casual: 0x12,
  positive: 0x13,
  subkeyBinding: 0x18,
  backSignature: 0x19,
  directKey: 0x1f,
  keyRevocation: 0x20,
  subkeyRevocation: 0x28,
  certificationRevocation: 0x30,
} as const;

export function isCertification(type: number): boolean {
  return type >= SignatureType.generic && type <= SignatureType.positive;
}

export function isRevocation(type: number): boolean {
  const { keyRevocation, subkeyRevocation, certificationRevocation } = SignatureType;
  return type === keyRevocation || type === subkeyRevocation || type === certificationRevocation;
}

/** What a signature says. Nothing here is verified. */
export interface Signature {
  version: number;
  type: number;
  algorithmId: number;
  hashId: number;
  created: number;
  issuerKeyId: string | null;
  issuerFingerprint: string | null;
  hashed: Subpacket[];
  unhashed: Subpacket[];
  /** The packet's own bytes that its digest covers. */
  hashedPart: Buffer;
  digestPrefix: Buffer;
  /** Empty before version 6. */
  salt: Buffer;
  /** The algorithm's integers or octets. */
  value: Buffer;
}

const NO_SALT = Buffer.alloc(0);

function parseVersion3(reader: ByteReader): Signature {
  reader.take(1);
  const hashedPart = reader.take(5);
  return {
    version: 3,
    type: hashedPart.readUInt8(0),
    created: hashedPart.readUInt32BE(1),
    issuerKeyId: upperHex(reader.take(8)),
    issuerFingerprint: null,
    algorithmId: reader.uint(1),
    hashId: reader.uint(1),
    hashed: [],
    unhashed: [],
    hashedPart,
    digestPrefix: reader.take(2),
    salt: NO_SALT,
    value: reader.rest(),
  };
}

export function parseSignature(body: Buffer): Signature {
  const reader = new ByteReader(body, 'A signature');
  const version = reader.uint(1);
  if (version === 2 || version === 3) return parseVersion3(reader);
  if (version < 4 || version > 6) {
    throw new KeygroveError('unsupported', `Version ${version} signatures are not supported.`);
  }
  const [type, algorithmId, hashId] = [reader.uint(1), reader.uint(1), reader.uint(1)];
  const lengthSize = version === 6 ? 4 : 2;
  const hashed = parseSubpackets(reader.take(reader.uint(lengthSize)));
  const hashedPart = body.subarray(0, reader.offset);
  const unhashed = parseSubpackets(reader.take(reader.uint(lengthSize)));
  const created = findSubpacket(hashed, Sub.created);
  if (created?.length !== 4) throw new KeygroveError('malformed', 'A signature has no creation time.');
  // The issuer is only a hint at which key to try, so it may come from the unhashed area.
  const hint = (subpacket: number): Buffer | undefined =>
    findSubpacket(hashed, subpacket) ?? findSubpacket(unhashed, subpacket);
  const [fingerprint, keyId] = [hint(Sub.issuerFingerprint), hint(Sub.issuerKeyId)];
  const issuerFingerprint = fingerprint ? upperHex(fingerprint.subarray(1)) : null;
  return {
    version,
    type,
    created: created.readUInt32BE(0),
    issuerKeyId: issuerFingerprint ? keyIdOf(issuerFingerprint) : keyId ? upperHex(keyId) : null,
    issuerFingerprint,
    algorithmId,
    hashId,
    hashed,
    unhashed,
    hashedPart,
    digestPrefix: reader.take(2),
    salt: version === 6 ? reader.take(reader.uint(1)) : NO_SALT,
    value: reader.rest(),
  };
}

/** null for a packet that is no signature, or none that we can read. */
export function readSignature(packet: Pick<Packet, 'tag' | 'body'>): Signature | null {
  if (packet.tag !== Tag.signature) return null;
  try {
    return parseSignature(packet.body);
  } catch {
    return null;
  }
}

/** `start` plus a lifetime subpacket's seconds; null where it is absent or zero. */
export function endOfLifetime(signature: Signature, subpacket: number, start: number): number | null {
  const body = findSubpacket(signature.hashed, subpacket);
  const seconds = body?.length === 4 ? body.readUInt32BE(0) : 0;
  return seconds === 0 ? null : start + seconds;
}

export function signatureExpiry(signature: Signature): number | null {
  return endOfLifetime(signature, Sub.signatureLifetime, signature.created);
}

export function isLocal(signature: Signature): boolean {
  return findSubpacket(signature.hashed, Sub.exportable)?.[0] === 0;
}

/** Whether the signature names the key as its issuer, or names none. */
export function mayBeBy(signature: Signature, key: PublicKey): boolean {
  return signature.issuerKeyId === null || signature.issuerKeyId === key.keyId;
}

/** What a signature on a key is about: the primary key alone, or with a user ID, photo or subkey. */
export interface Subject {
  primary: PublicKey;
  user?: Packet;
  subkey?: PublicKey;
}

/** The bytes that a signature of this version hashes for its subject (RFC 9580, 5.2.4). */
export function subjectBytes({ primary, user, subkey }: Subject, version: number): Buffer[] {
  // GnuPG frames by the key's version where version 5 is involved; RFC 9580 by the signature's.
  const frame = (key: PublicKey): Buffer =>
    frameKey(key.body, version === 5 || key.version === 5 ? key.version : version);
  if (subkey) return [frame(primary), frame(subkey)];
  if (!user) return [frame(primary)];
  if (version === 3) return [frame(primary), user.body];
  return [
    frame(primary),
    uint(user.tag === Tag.userId ? 0xb4 : 0xd1, 1),
    uint(user.body.length, 4),
    user.body,
  ];
}

/**
 * What is hashed after the signed data. A version 5 signature on a document also covers
 * `literalHeader`: the literal packet's format, name and date, or six zeros where it is detached.
 */
export function signatureTrailer(
  { version, hashedPart }: Pick<Signature, 'version' | 'hashedPart'>,
  literalHeader?: Buffer,
): Buffer {
  if (version === 3) return hashedPart;
  const length = uint(hashedPart.length, 4);
  if (version !== 5) return Buffer.concat([hashedPart, Buffer.of(version, 0xff), length]);
  return Buffer.concat([
    hashedPart,
    literalHeader ?? Buffer.alloc(0),
    Buffer.of(5, 0xff, 0, 0, 0, 0),
    length,
  ]);
}
