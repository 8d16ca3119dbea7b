import { toFailure } from '../../../shared/errors';
import {
  bareCertificate,
  type Certificate,
  type Component,
  mergeCertificates,
  userIdText,
} from './certificate';
import { type Block, PRIMARY_TAGS, splitBlocks } from './key-blocks';
import { type Packet, Tag } from './packets';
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

const MOST_SECRET_COPIES = 16;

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
