import { toFailure } from '../../../shared/errors';
import {
  bareCertificate,
  type Certificate,
  type Component,
  mergeCertificates,
  userIdText,
} from './certificate';
import { type Packet, readPacket, Tag, tagOf } from './packets';
import { isSecretPacket, parsePublicKey, toPublicPacket } from './public-key';
import { protectionOf } from './secret-key';
import { readSignature, SignatureType } from './signature';

export interface ParsedKey {
  certificate: Certificate;
  /** By fingerprint; empty for a public key. */
  secrets: Map<string, Packet>;
}

export interface ParsedKeyring {
  keys: ParsedKey[];
  /** Subkey packets, public or secret, that follow no primary key. */
  looseSubkeys: Component[];
  /** Signatures that follow no key, such as a revocation certificate. */
  looseSignatures: Packet[];
  /** What could not be read, each with its name or place, and the cause. */
  problems: string[];
}

const PRIMARY_TAGS: readonly number[] = [Tag.publicKey, Tag.secretKey];
/** Local to the program that wrote them, or without meaning. */
const IGNORED_TAGS: readonly number[] = [Tag.trust, Tag.marker, Tag.padding];
const MOST_SECRET_COPIES = 16;
const MESSAGE_TAGS: readonly number[] = [1, 3, 4, 8, 9, 11, 18, 20];

/** Whether a primary key that parses, with a signature or user ID after it, starts here. */
function startsKey(bytes: Buffer, offset: number): boolean {
  if (!PRIMARY_TAGS.includes(tagOf(bytes.readUInt8(offset)) ?? 0)) return false;
  const isPartial =
    bytes.readUInt8(offset) & 0x40 && (bytes[offset + 1] ?? 0) >= 224 && bytes[offset + 1] !== 255;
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

interface Block {
  offset: number;
  packets: Packet[];
  damage?: string;
}

/** Cuts at each primary key. After a broken packet it searches on for the next key. */
function splitBlocks(bytes: Buffer): Block[] {
  let block: Block = { offset: 0, packets: [] };
  const blocks = [block];
  for (let offset = 0; offset < bytes.length;) {
    const tag = tagOf(bytes.readUInt8(offset)) ?? 0;
    if (PRIMARY_TAGS.includes(tag)) blocks.push((block = { offset, packets: [] }));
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
  return blocks;
}

function packetsBefore(block: Block, offset: number, bytes: Buffer): Packet[] {
  return block.packets.filter(({ raw }) => raw.byteOffset - bytes.byteOffset + raw.length <= offset);
}

function toComponents(packets: Packet[]): { leading: Packet[]; components: Component[] } {
  const heads: readonly number[] = [
    ...PRIMARY_TAGS,
    Tag.userId,
    Tag.userAttribute,
    Tag.publicSubkey,
    Tag.secretSubkey,
  ];
  const leading: Packet[] = [];
  const components: Component[] = [];
  for (const packet of packets) {
    if (heads.includes(packet.tag)) components.push({ packet, signatures: [] });
    else (components.at(-1)?.signatures ?? leading).push(packet);
  }
  return { leading, components };
}

function isUser({ packet }: Component): boolean {
  return packet.tag === Tag.userId || packet.tag === Tag.userAttribute;
}

function isBinding(packet: Packet): boolean {
  return readSignature(packet)?.type === SignatureType.subkeyBinding;
}

function nameOf({ offset, packets }: Block): string {
  const userId = packets.find(({ tag }) => tag === Tag.userId);
  const label = userId ? ` (${userIdText(userId).slice(0, 200)})` : '';
  try {
    if (packets[0]) return `Key ${parsePublicKey(packets[0]).fingerprint}${label}`;
  } catch {
    // Named by its place, below.
  }
  return `The data at byte ${offset}${label}`;
}

/**
 * Parses a key packet, and files its secret in the first of `copies` that has none for that key, so that
 * a second, different one is not lost. Throws where either part cannot be read.
 */
function takePublicPart({ packet, signatures }: Component, copies: Map<string, Packet>[]): Component {
  const { fingerprint } = parsePublicKey(packet);
  if (isSecretPacket(packet) && protectionOf(packet)) {
    const copy = copies.find((secrets) => secrets.get(fingerprint)?.body.equals(packet.body) ?? true);
    if (copy) copy.set(fingerprint, packet);
    else if (copies.length < MOST_SECRET_COPIES) copies.push(new Map([[fingerprint, packet]]));
    else throw new Error(`It comes with more than ${MOST_SECRET_COPIES} different secrets.`);
  }
  return { packet: toPublicPacket(packet), signatures };
}

function readBlock(block: Block, into: ParsedKeyring): void {
  const report = (cause: string): void => void into.problems.push(`${nameOf(block)}: ${cause}`);
  const attempt = <Value>(prefix: string, work: () => Value): Value[] => {
    try {
      return [work()];
    } catch (error) {
      report(prefix + toFailure(error).message);
      return [];
    }
  };
  if (block.damage) report(`It is damaged. ${block.damage}`);
  const { leading, components } = toComponents(block.packets);
  const [head, ...rest] = components;
  if (!head || !PRIMARY_TAGS.includes(head.packet.tag)) {
    into.looseSignatures = into.looseSignatures.concat(leading.filter(({ tag }) => tag === Tag.signature));
    if (components.some(isUser)) report('A user ID comes without its key.');
    for (const subkey of components.filter((component) => !isUser(component))) {
      into.looseSubkeys.push(...attempt('', () => takePublicPart(subkey, []) && subkey));
    }
    return;
  }
  const copies = [new Map<string, Packet>()];
  const [primary] = attempt('', () => takePublicPart(head, copies));
  if (!primary) return;
  const subkeys = rest
    .filter((component) => !isUser(component))
    .flatMap((subkey) => {
      const taken = attempt('A subkey was left out. ', () => takePublicPart(subkey, copies));
      // What follows it may be about another part, such as the key's revocation.
      if (taken.length === 0)
        primary.signatures = primary.signatures.concat(subkey.signatures.filter((one) => !isBinding(one)));
      return taken;
    });
  const certificate = { ...bareCertificate(primary.packet), primary, users: rest.filter(isUser), subkeys };
  const merged = mergeCertificates(certificate);
  for (const secrets of copies) into.keys.push({ certificate: merged, secrets });
}

/** Reads binary keyring data. It never throws: what is whole is returned, and the rest is named. */
export function parseKeyring(bytes: Buffer): ParsedKeyring {
  const keyring: ParsedKeyring = { keys: [], looseSubkeys: [], looseSignatures: [], problems: [] };
  for (const block of splitBlocks(bytes)) readBlock(block, keyring);
  return keyring;
}

export function combineKeyrings(keyrings: readonly ParsedKeyring[]): ParsedKeyring {
  return {
    keys: keyrings.flatMap(({ keys }) => keys),
    looseSubkeys: keyrings.flatMap(({ looseSubkeys }) => looseSubkeys),
    looseSignatures: keyrings.flatMap(({ looseSignatures }) => looseSignatures),
    problems: keyrings.flatMap(({ problems }) => problems),
  };
}
