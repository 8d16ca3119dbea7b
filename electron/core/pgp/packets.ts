import { KeygroveError } from '../../../shared/errors';
import { ByteReader, uint } from './bytes';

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

/** The length form shared by packets and signature subpackets (RFC 9580, 4.2.1). */
export function encodeLength(length: number): Buffer {
  if (length < 192) return uint(length, 1);
  if (length < 8384) return uint(length - 192 + 0xc000, 2);
  return Buffer.concat([uint(255, 1), uint(length, 4)]);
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
  if (!(firstByte & 0x40)) {
    const size = ([1, 2, 4, null] as const)[firstByte & 3];
    return size ? reader.take(reader.uint(size)) : reader.rest();
  }
  const parts: Buffer[] = [];
  let first = reader.uint(1);
  for (; first >= 224 && first < 255; first = reader.uint(1)) parts.push(reader.take(1 << (first & 0x1f)));
  let length = first;
  if (first === 255) length = reader.uint(4);
  else if (first >= 192) length = ((first - 192) << 8) + reader.uint(1) + 192;
  const last = reader.take(length);
  return parts.length > 0 ? Buffer.concat([...parts, last]) : last;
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
