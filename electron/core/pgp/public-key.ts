import { createHash } from 'node:crypto';
import { KeygroveError } from '../../../shared/errors';
import { keyIdOf } from '../../../shared/text';
import { bitLength, ByteReader, padLeft, stripLeadingZeros, uint, upperHex } from '../base/bytes';
import { Algorithm, type Curve, CURVES, isRsa } from '../crypto/algorithms';
import { makePacket, type Packet, Tag } from './packets';

export interface PublicKey {
  version: number;
  created: number;
  algorithmId: number;
  /** As gpg spells it: "ed25519", "rsa4096". */
  algorithm: string;
  bits: number;
  curve: Curve | null;
  /** RSA n, e. DSA p, q, g, y. Elgamal p, g, y. ECDH point, KDF parameters. Otherwise the point. */
  fields: Buffer[];
  /** The body of the public key packet. */
  body: Buffer;
  fingerprint: string;
  keyId: string;
}

type Material = Pick<PublicKey, 'algorithm' | 'bits' | 'curve' | 'fields'>;

const INTEGER_KEYS: Record<number, [prefix: string, count: number]> = {
  1: ['rsa', 2],
  2: ['rsa', 2],
  3: ['rsa', 2],
  16: ['elg', 3],
  17: ['dsa', 4],
  20: ['elg', 3],
};

const OCTET_KEYS: Record<number, [name: string, length: number, bits: number]> = {
  25: ['cv25519', 32, 255],
  26: ['cv448', 56, 448],
  27: ['ed25519', 32, 255],
  28: ['ed448', 57, 448],
};

const CURVE_KEYS: readonly number[] = [Algorithm.ecdh, Algorithm.ecdsa, Algorithm.eddsaLegacy];

function readMaterial(reader: ByteReader, algorithmId: number): Material | null {
  const integers = INTEGER_KEYS[algorithmId];
  if (integers) {
    const first = reader.mpi();
    const fields = [first, ...Array.from({ length: integers[1] - 1 }, () => reader.mpi())];
    return { algorithm: integers[0] + bitLength(first), bits: bitLength(first), curve: null, fields };
  }
  const octets = OCTET_KEYS[algorithmId];
  if (octets) return { algorithm: octets[0], bits: octets[2], curve: null, fields: [reader.take(octets[1])] };
  if (!CURVE_KEYS.includes(algorithmId)) return null;
  const oid = reader.take(reader.uint(1)).toString('hex');
  const curve = CURVES.find((known) => known.oid === oid) ?? { name: `curve-${oid}`, oid, bits: 0 };
  const fields = [reader.mpi()];
  if (algorithmId === Algorithm.ecdh) fields.push(reader.take(reader.uint(1)));
  return { algorithm: curve.name, bits: curve.bits, curve, fields };
}

export function isSecretPacket({ tag }: Packet): boolean {
  return tag === Tag.secretKey || tag === Tag.secretSubkey;
}

/** A key as fingerprints and signatures of the given version hash it (RFC 9580, 5.2.4). */
export function frameKey(body: Buffer, version: number): Buffer {
  if (version >= 5) return Buffer.concat([uint(0x95 + version, 1), uint(body.length, 4), body]);
  if (body.length > 0xffff) throw new KeygroveError('malformed', 'A key packet is too long.');
  return Buffer.concat([uint(0x99, 1), uint(body.length, 2), body]);
}

function parse(packet: Packet): PublicKey {
  const reader = new ByteReader(packet.body, 'A key packet');
  const version = reader.uint(1);
  if (version === 2 || version === 3) {
    throw new KeygroveError(
      'unsupported',
      'Version 3 (PGP 2) keys are not supported.',
      'GnuPG 1.4 still reads them.',
    );
  }
  if (version < 4 || version > 6)
    throw new KeygroveError('unsupported', `Version ${version} keys are not supported.`);
  const created = reader.uint(4);
  const algorithmId = reader.uint(1);
  const declaredEnd = version >= 5 ? reader.uint(4) + reader.offset : null;
  const material = readMaterial(reader, algorithmId);
  const end = isSecretPacket(packet) ? (declaredEnd ?? (material && reader.offset)) : packet.body.length;
  if (end === null) {
    throw new KeygroveError(
      'unsupported',
      `Secret keys of public-key algorithm ${algorithmId} are not supported.`,
    );
  }
  if (end < reader.offset || end > packet.body.length)
    throw new KeygroveError('malformed', 'A key packet is cut short.');
  const body = packet.body.subarray(0, end);
  const fingerprint = upperHex(
    createHash(version === 4 ? 'sha1' : 'sha256')
      .update(frameKey(body, version))
      .digest(),
  );
  return {
    ...(material ?? {
      algorithm: `algorithm-${algorithmId}`,
      bits: 0,
      curve: null,
      fields: [body.subarray(6)],
    }),
    version,
    created,
    algorithmId,
    body,
    fingerprint,
    keyId: keyIdOf(fingerprint),
  };
}

const parsedKeys = new WeakMap<Packet, PublicKey>();

/** The public part of any of the four key packets. */
export function parsePublicKey(packet: Packet): PublicKey {
  let key = parsedKeys.get(packet);
  if (!key) parsedKeys.set(packet, (key = parse(packet)));
  return key;
}

export function toPublicPacket(packet: Packet): Packet {
  if (!isSecretPacket(packet)) return packet;
  return makePacket(
    packet.tag === Tag.secretKey ? Tag.publicKey : Tag.publicSubkey,
    parsePublicKey(packet).body,
  );
}

export function fieldOf(fields: readonly Buffer[], index: number): Buffer {
  const field = fields[index];
  if (!field) throw new KeygroveError('malformed', 'A key lacks one of its numbers.');
  return field;
}

/** An elliptic key's point; for Curve25519 without the 0x40 prefix of the legacy packet forms. */
export function pointOf(key: PublicKey): Buffer {
  const point = fieldOf(key.fields, 0);
  return key.curve?.bits === 255 ? padLeft(point, 33).subarray(1) : point;
}

/** Equal for two packets that hold the same key, whatever their versions and creation times. */
export function materialIdOf(key: PublicKey): string {
  const isElliptic = key.curve !== null || key.algorithmId in OCTET_KEYS;
  const fields = isElliptic ? [pointOf(key)] : key.fields.map(stripLeadingZeros);
  const hash = createHash('sha256').update(isRsa(key.algorithmId) ? 'rsa' : key.algorithm);
  for (const field of fields) hash.update(uint(field.length, 4)).update(field);
  return hash.digest('hex').slice(0, 40);
}

/** The prefix of a Curve25519 point in its native form. */
export const NATIVE_POINT = Buffer.of(0x40);
