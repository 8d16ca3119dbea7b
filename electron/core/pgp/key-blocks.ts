/** Cuts binary keyring data into one run of packets for each key, and finds the keys behind damage. */
import { toFailure } from '../../../shared/errors';
import { isLegacyHeader, lengthForm } from './packet-length';
import { type Packet, readPacket, Tag, tagOf } from './packets';
import { parsePublicKey } from './public-key';
import { readSignature } from './signature';

export const PRIMARY_TAGS: readonly number[] = [Tag.publicKey, Tag.secretKey];
/** Local to the program that wrote them, or without meaning. */
const IGNORED_TAGS: readonly number[] = [Tag.trust, Tag.marker, Tag.padding];
const MESSAGE_TAGS: readonly number[] = [1, 3, 4, 8, 9, 11, 18, 20];
const SELF_SIGNATURE_WITHIN = 50;

/** Whether a primary key that parses, with a signature or user ID after it, starts here. */
function startsKey(bytes: Buffer, offset: number): boolean {
  if (!PRIMARY_TAGS.includes(tagOf(bytes.readUInt8(offset)) ?? 0)) return false;
  const isPartial = !isLegacyHeader(bytes.readUInt8(offset)) && !lengthForm(bytes[offset + 1] ?? 0).isLast;
  if (isPartial) return false;
  try {
    const packet = readPacket(bytes, offset);
    const next = tagOf(bytes[offset + packet.raw.length] ?? 0);
    return (
      (next === Tag.signature || next === Tag.userId || next === Tag.trust) && parsePublicKey(packet).bits > 0
    );
  } catch {
    return false;
  }
}

function nextKeyOffset(bytes: Buffer, from: number): number {
  let offset = from;
  while (offset < bytes.length && !startsKey(bytes, offset)) offset++;
  return offset;
}

export interface Block {
  offset: number;
  packets: Packet[];
  damage?: string;
}

function signsItself(bytes: Buffer, start: number): boolean {
  try {
    const { keyId } = parsePublicKey(readPacket(bytes, start));
    for (let [offset, count] = [start, 0]; count < SELF_SIGNATURE_WITHIN; count++) {
      const packet = readPacket(bytes, offset);
      if (readSignature(packet)?.issuerKeyId === keyId) return true;
      offset += packet.raw.length;
    }
  } catch {
    // It ends before any.
  }
  return false;
}

/**
 * A packet that is cut short takes in the start of the next key, and what follows may parse by chance.
 * That key then starts in or after the block's last own signature.
 */
function swallowedKey({ packets }: Block, end: number, bytes: Buffer): number | null {
  const [head] = packets;
  if (!head || !PRIMARY_TAGS.includes(head.tag)) return null;
  let last = head;
  try {
    const { keyId } = parsePublicKey(head);
    last = [...packets].reverse().find((packet) => readSignature(packet)?.issuerKeyId === keyId) ?? head;
  } catch {
    // The key itself is the packet that was cut.
  }
  for (let offset = last.raw.byteOffset - bytes.byteOffset + 1; offset < end; offset++)
    if (startsKey(bytes, offset) && signsItself(bytes, offset)) return offset;
  return null;
}

/** Cuts at each primary key. After a broken packet it searches on for the next key. */
export function splitBlocks(bytes: Buffer): Block[] {
  let block: Block = { offset: 0, packets: [] };
  const blocks = [block];
  for (let offset = 0; ;) {
    const tag = tagOf(bytes[offset] ?? 0) ?? 0;
    const endsBlock = offset >= bytes.length || PRIMARY_TAGS.includes(tag);
    const swallowed = endsBlock && !block.damage ? swallowedKey(block, offset, bytes) : null;
    if (swallowed !== null) {
      block.damage = 'A packet is cut short.';
      block.packets = packetsBefore(block, (offset = swallowed), bytes);
      continue;
    }
    if (offset >= bytes.length) return blocks;
    if (endsBlock) blocks.push((block = { offset, packets: [] }));
    try {
      if (MESSAGE_TAGS.includes(tag))
        throw new Error(`Byte ${offset} starts message data, not part of a key.`);
      const packet = readPacket(bytes, offset);
      if (!IGNORED_TAGS.includes(tag)) block.packets.push(packet);
      offset += packet.raw.length;
    } catch (error) {
      block.damage = toFailure(error).message;
      // A wrong length may have swallowed the start of the next key, so search from this key's start.
      offset = nextKeyOffset(bytes, block.offset + 1);
      if (offset < bytes.length && block.packets.length > 0)
        block.packets = packetsBefore(block, offset, bytes);
    }
  }
}

function packetsBefore(block: Block, offset: number, bytes: Buffer): Packet[] {
  return block.packets.filter(({ raw }) => raw.byteOffset - bytes.byteOffset + raw.length <= offset);
}
