import { ByteReader, uint } from '../base/bytes';
import { encodeLength } from './packet-length';

/** RFC 9580, 5.2.3.7. */
export const Sub = {
  created: 2,
  signatureLifetime: 3,
  exportable: 4,
  trust: 5,
  regularExpression: 6,
  revocable: 7,
  keyLifetime: 9,
  preferredCiphers: 11,
  revocationKey: 12,
  issuerKeyId: 16,
  notation: 20,
  preferredHashes: 21,
  preferredCompression: 22,
  keyserverPreferences: 23,
  preferredKeyserver: 24,
  primaryUserId: 25,
  policyUri: 26,
  keyFlags: 27,
  signersUserId: 28,
  revocationReason: 29,
  features: 30,
  signatureTarget: 31,
  embeddedSignature: 32,
  issuerFingerprint: 33,
  preferredAeadModes: 34,
  intendedRecipient: 35,
  preferredCipherSuites: 39,
} as const;

export interface Subpacket {
  type: number;
  body: Buffer;
  critical?: boolean;
}

export interface Notation {
  name: string;
  value: Buffer;
  humanReadable: boolean;
}

/** The notation that holds a subkey's usage tag. */
export const USAGE_TAG_NOTATION = 'usage@';

export function parseSubpackets(area: Buffer): Subpacket[] {
  const reader = new ByteReader(area, 'A signature subpacket');
  const subpackets: Subpacket[] = [];
  while (reader.remaining > 0) {
    let length = reader.uint(1);
    if (length === 255) length = reader.uint(4);
    else if (length >= 192) length = ((length - 192) << 8) + reader.uint(1) + 192;
    if (length === 0) continue;
    const type = reader.uint(1);
    subpackets.push({ type: type & 0x7f, critical: type >= 0x80, body: reader.take(length - 1) });
  }
  return subpackets;
}

export function encodeSubpackets(subpackets: readonly Subpacket[]): Buffer {
  return Buffer.concat(
    subpackets.flatMap(({ type, body, critical }) => [
      encodeLength(body.length + 1),
      uint(critical ? type | 0x80 : type, 1),
      body,
    ]),
  );
}

/** Where a type repeats, the last one counts (RFC 9580, 5.2.3.9). */
export function findSubpacket(subpackets: readonly Subpacket[], type: number): Buffer | undefined {
  for (let index = subpackets.length - 1; index >= 0; index--) {
    if (subpackets[index]?.type === type) return subpackets[index]?.body;
  }
  return undefined;
}

export function octetSubpacket(type: number, ...octets: number[]): Subpacket {
  return { type, body: Buffer.from(octets) };
}

export function secondsSubpacket(type: number, seconds: number): Subpacket {
  return { type, body: uint(seconds, 4) };
}

export function notationSubpacket(name: string, value: string): Subpacket {
  const parts = [Buffer.from(name), Buffer.from(value)];
  const lengths = parts.map((part) => uint(part.length, 2));
  return { type: Sub.notation, body: Buffer.concat([Buffer.of(0x80, 0, 0, 0), ...lengths, ...parts]) };
}

export function notationsIn(subpackets: readonly Subpacket[]): Notation[] {
  return subpackets
    .filter(({ type, body }) => type === Sub.notation && body.length >= 8)
    .map(({ body }) => {
      const nameEnd = 8 + body.readUInt16BE(4);
      return {
        name: body.toString('utf8', 8, nameEnd),
        value: body.subarray(nameEnd, nameEnd + body.readUInt16BE(6)),
        humanReadable: body.readUInt8(0) >= 0x80,
      };
    });
}
