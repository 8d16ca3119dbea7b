import { KeygroveError } from '../../../shared/errors';
import { ByteReader, uint } from '../base/bytes';
import { encodeLength, isLegacyHeader, legacyLengthForm, lengthForm } from './packet-length';

/** RFC 9580, 5. */
export const Tag = {
  publicKeySessionKey: 1,
  signature: 2,
  passphraseSessionKey: 3,
  onePassSignature: 4,
  secretKey: 5,
  publicKey: 6,
  secretSubkey: 7,
  compressed: 8,
  unprotectedData: 9,
  marker: 10,
  literal: 11,
  trust: 12,
  userId: 13,
  publicSubkey: 14,
  userAttribute: 17,
  protectedData: 18,
  ocbData: 20,
  padding: 21,
} as const;

export interface Packet {
  tag: number;
  body: Buffer;
  /** Header and body as they were read, so that writing a packet changes no byte. */
  raw: Buffer;
}

/** A key, user ID or photo, with the packets that follow it: its signatures, and any unknown ones. */
export interface Component {
  packet: Packet;
  signatures: Packet[];
}

export function makePacket(tag: number, body: Buffer): Packet {
  const raw = Buffer.concat([uint(0xc0 | tag, 1), encodeLength(body.length), body]);
  return { tag, body: raw.subarray(raw.length - body.length), raw };
}

export function joinPackets(packets: readonly Packet[]): Buffer {
  return Buffer.concat(packets.map((packet) => packet.raw));
}

/** The tag that a packet's first byte announces, or null where it starts no packet. */
export function tagOf(firstByte: number): number | null {
  if (!(firstByte & 0x80)) return null;
  return (firstByte & 0x40 ? firstByte & 0x3f : (firstByte >> 2) & 0x0f) || null;
}

function readBody(reader: ByteReader, firstByte: number): Buffer {
  const parts: Buffer[] = [];
  for (;;) {
    const { octets, base, isLast } = isLegacyHeader(firstByte)
      ? legacyLengthForm(firstByte)
      : lengthForm(reader.uint(1));
    const part = base === Infinity ? reader.rest() : reader.take(base + (octets && reader.uint(octets)));
    if (isLast) return parts.length > 0 ? Buffer.concat([...parts, part]) : part;
    parts.push(part);
  }
}

/** The packet that starts at `offset`. The next one starts `raw.length` bytes on. */
export function readPacket(bytes: Buffer, offset: number): Packet {
  const reader = new ByteReader(bytes, 'A packet');
  reader.offset = offset;
  const firstByte = reader.uint(1);
  const tag = tagOf(firstByte);
  if (tag === null) throw new KeygroveError('malformed', `Byte ${offset} does not start an OpenPGP packet.`);
  const body = readBody(reader, firstByte);
  return { tag, body, raw: bytes.subarray(offset, reader.offset) };
}

/** Splits data that must be whole; keyrings from outside go through `parseKeyring`, which salvages. */
export function splitPackets(bytes: Buffer): Packet[] {
  const packets: Packet[] = [];
  for (let offset = 0; offset < bytes.length;) {
    const packet = readPacket(bytes, offset);
    packets.push(packet);
    offset += packet.raw.length;
  }
  return packets;
}

/** The usage octet of a secret key packet under AEAD. From it on, a string-to-key specifier follows (RFC 9580, 5.5.3). */
export const USAGE_AEAD = 253;
