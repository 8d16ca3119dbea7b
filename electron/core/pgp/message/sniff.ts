import { toUtf8Bytes } from '../../text/decode';
import { type ArmorBlock, bestReading, type Reading } from '../armor';
import { type Packet, readPacket, Tag, tagOf } from '../packets';
import { readSignature, SignatureType } from '../signature';
import { CLEARTEXT_LABEL } from './armor-scanner';
import { signedMailPart } from './signed-mail';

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

function headerLength(first: number, second: number): number {
  if (!(first & 0x40)) return [2, 3, 5, 1][first & 3] ?? 1;
  if (second === 255) return 6;
  return second >= 192 && second < 224 ? 3 : 2;
}

function packetAt(bytes: Buffer, offset: number): Packet | null {
  try {
    return readPacket(bytes, offset);
  } catch {
    return null;
  }
}

/** Most files whose first byte could start a packet are no OpenPGP, so the body's first octet must fit too. */
export function sniffPackets(head: Buffer): PgpKind | null {
  let kind: PgpKind | null = null;
  for (let offset = 0; offset < head.length;) {
    const [first = 0, second = 0] = head.subarray(offset, offset + 2);
    const tag = tagOf(first) ?? 0;
    if (tag !== Tag.marker && tag !== Tag.padding) {
      const [starts, octets = []] = STARTS[tag] ?? [];
      if (!starts || !octets.includes(head[offset + headerLength(first, second)] ?? -1)) return kind;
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

function kindOfBlock({ label, data }: ArmorBlock): PgpKind | null {
  if (label === CLEARTEXT_LABEL) return 'signed';
  if (label.endsWith('KEY BLOCK')) return 'keyring';
  return sniffPackets(data) ?? ({ MESSAGE: 'encrypted', SIGNATURE: 'signature' } as const)[label] ?? null;
}

export interface Sniffed {
  kind: PgpKind | null;
  /** Set for armor. `block` is the one that counts: the first whole message, else the first of all. */
  armor?: Reading & { block: ArmorBlock };
  /** The signed part, where the text is a PGP/MIME mail. */
  mailPart?: Buffer;
}

export function sniff(head: Buffer): Sniffed {
  const binary = sniffPackets(head);
  if (binary) return { kind: binary };
  const text = toUtf8Bytes(head).toString('latin1');
  // An archive may hold armor, and is still an archive.
  const reading = text.slice(0, 512).includes('\0') ? null : bestReading(text, head.length < HEAD_BYTES);
  const blocks = reading?.blocks ?? [];
  const messages = blocks.filter((each) => /encrypted|signed/.test(kindOfBlock(each) ?? ''));
  const block = messages.find(({ damage }) => damage === null) ?? messages[0] ?? blocks[0];
  if (!reading || !block) return { kind: null };
  const armor = { ...reading, block };
  const signature = blocks.filter(({ label }) => label === 'SIGNATURE').at(-1);
  const mailPart = messages.length === 0 && signature && signedMailPart(text);
  if (mailPart) return { kind: 'signed', armor: { ...armor, block: signature }, mailPart };
  return { kind: kindOfBlock(block), armor };
}
