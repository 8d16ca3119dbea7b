import { createHash } from 'node:crypto';
import { toUtf8Bytes } from '../base/decode-text';
import { isIgnored, isUnknownVersion } from '../message/data-signatures';
import { headerLength } from '../pgp/packet-length';
import { type Packet, readPacket, Tag, tagOf } from '../pgp/packets';
import { readSignature, SignatureType } from '../pgp/signature';
import { type ArmorBlock, bestReading, type Reading } from './armor/blocks';
import { CLEARTEXT_LABEL } from './armor/scanner';

/** How much of a file is looked at to tell what it holds. */
export const HEAD_BYTES = 1024 * 1024;

export type PgpKind = 'keyring' | 'encrypted' | 'signed' | 'signature';

/** By tag: what a file that starts with that packet is, and the first octets that its body can have. */
const STARTS: Readonly<Record<number, [PgpKind, number[]]>> = {
  [Tag.publicKeySessionKey]: ['encrypted', [2, 3, 6]],
  [Tag.passphraseSessionKey]: ['encrypted', [4, 5, 6]],
  [Tag.protectedData]: ['encrypted', [1, 2]],
  [Tag.ocbData]: ['encrypted', [1]],
  [Tag.signature]: ['signature', [2, 3, 4, 5, 6]],
  [Tag.onePassSignature]: ['signed', [3, 6]],
  [Tag.compressed]: ['signed', [0, 1, 2, 3]],
  [Tag.literal]: ['signed', [...Buffer.from('btum')]],
  [Tag.publicKey]: ['keyring', [2, 3, 4, 5, 6]],
  [Tag.secretKey]: ['keyring', [2, 3, 4, 5, 6]],
  [Tag.publicSubkey]: ['keyring', [4, 5, 6]],
  [Tag.secretSubkey]: ['keyring', [4, 5, 6]],
};

function packetAt(bytes: Buffer, offset: number): Packet | null {
  try {
    return readPacket(bytes, offset);
  } catch {
    return null;
  }
}

/** Where a run of signatures and one-pass packets of unknown versions ends. */
function afterUnknownVersions(head: Buffer): number {
  let offset = 0;
  for (let packet = packetAt(head, 0); packet; packet = packetAt(head, offset)) {
    const isSigning = packet.tag === Tag.signature || packet.tag === Tag.onePassSignature;
    if (!isSigning || !isUnknownVersion(packet.tag, packet.body)) break;
    offset += packet.raw.length;
  }
  return offset;
}

/** A PNG image starts like a signature of an unknown version, so what follows one must leave no doubt. */
function kindAfterUnknownVersions(head: Buffer): PgpKind | null {
  const offset = afterUnknownVersions(head);
  if (offset === 0) return null;
  // Such a short packet starts neither an image nor a text in UTF-8.
  const isShortOnePass = tagOf(head[0] ?? 0) === Tag.onePassSignature && (head[1] ?? 0) < 0x80;
  if (isShortOnePass) return sniffPackets(head.subarray(offset)) === 'signed' ? 'signed' : null;
  const next = packetAt(head, offset);
  return next && readSignature(next) ? sniffPackets(head.subarray(offset)) : null;
}

/** Most files whose first byte could start a packet are no OpenPGP, so the body's first octet must fit too. */
export function sniffPackets(head: Buffer): PgpKind | null {
  let kind: PgpKind | null = null;
  for (let offset = 0; offset < head.length;) {
    const [first = 0, second = 0] = head.subarray(offset, offset + 2);
    const tag = tagOf(first) ?? 0;
    // After a signature, the input is known to be OpenPGP.
    const isSkipped = kind
      ? isIgnored(tag) || tag === Tag.signature
      : tag === Tag.marker || tag === Tag.padding;
    if (!isSkipped) {
      const [starts, octets = []] = STARTS[tag] ?? [];
      if (!starts || !octets.includes(head[offset + headerLength(first, second)] ?? -1))
        return kind ?? kindAfterUnknownVersions(head.subarray(offset));
      if (starts !== 'signature') return starts;
      kind = starts;
    }
    const packet = packetAt(head, offset);
    if (!packet) return kind;
    const type = readSignature(packet)?.type ?? 0;
    if (type >= SignatureType.generic && type <= SignatureType.certificationRevocation) return 'keyring';
    offset += packet.raw.length;
  }
  return kind;
}

export function isMessageBlock(block: ArmorBlock): boolean {
  return /encrypted|signed/.test(kindOfBlock(block) ?? '');
}

function kindOfBlock({ label, data }: ArmorBlock): PgpKind | null {
  if (label === CLEARTEXT_LABEL) return 'signed';
  if (label.endsWith('KEY BLOCK')) return 'keyring';
  return sniffPackets(data) ?? ({ MESSAGE: 'encrypted', SIGNATURE: 'signature' } as const)[label] ?? null;
}

export interface Sniffed {
  kind: PgpKind | null;
  /** Set for armor. `block` is the one that counts: the first whole message, else the first of all. */
  armor?: Reading & { block: ArmorBlock };
}

/** Knows nothing of MIME; `kindOf` does. */
export function sniff(head: Buffer): Sniffed {
  const binary = sniffPackets(head);
  if (binary) return { kind: binary };
  const text = toUtf8Bytes(head).toString('latin1');
  // An archive may hold armor, and is still an archive.
  const reading = text.slice(0, 512).includes('\0') ? null : bestReading(text, head.length < HEAD_BYTES);
  const blocks = reading?.blocks ?? [];
  const messages = blocks.filter(isMessageBlock);
  const block = messages.find(({ damage }) => damage === null) ?? messages[0] ?? blocks[0];
  if (!reading || !block) return { kind: null };
  return { kind: kindOfBlock(block), armor: { ...reading, block } };
}

/** What is kept of a part of a mail once its bytes have passed. */
export interface Identity {
  kind: PgpKind | null;
  isIntact: boolean;
  /** The same for the same message, however it is wrapped. */
  digest: string;
  /** Whether anything stands beside its armor, or beside its signatures. */
  hasOuterText: boolean;
}

function holdsOnlySignatures(bytes: Buffer): boolean {
  let offset = 0;
  for (let packet = packetAt(bytes, 0); packet?.tag === Tag.signature; packet = packetAt(bytes, offset))
    offset += packet.raw.length;
  return bytes.toString('latin1', offset).trim() === '';
}

export function identityOf(head: Buffer, { kind, armor }: Sniffed): Identity {
  const ownBlocks = armor?.block.label === CLEARTEXT_LABEL ? 2 : 1;
  const hasOtherBlocks = armor?.blocks.some(({ label, position }) =>
    kind === 'signature' ? label !== 'SIGNATURE' : position >= ownBlocks,
  );
  return {
    kind,
    isIntact: !armor?.block.damage,
    digest: createHash('sha256')
      .update(armor?.block.data ?? head)
      .digest('hex'),
    hasOuterText:
      (!!armor && (armor.hasOuterText || !!hasOtherBlocks)) ||
      (kind === 'signature' && !holdsOnlySignatures(armor?.block.data ?? head)),
  };
}
