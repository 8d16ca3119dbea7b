import { decodeText } from '../text/decode';

export type ArmorLabel = 'PUBLIC KEY BLOCK' | 'PRIVATE KEY BLOCK' | 'MESSAGE' | 'SIGNATURE';

export interface ArmorBlock {
  /** What follows "BEGIN PGP ". */
  label: string;
  data: Buffer;
}

const CRC24_TABLE = Uint32Array.from({ length: 256 }, (_, byte) => {
  let crc = byte << 16;
  for (let bit = 0; bit < 8; bit++) crc = crc & 0x800000 ? (crc << 1) ^ 0x1864cfb : crc << 1;
  return crc;
});

function checksumLine(data: Buffer): string {
  let crc = 0xb704ce;
  for (const byte of data) crc = ((crc << 8) ^ (CRC24_TABLE[((crc >> 16) ^ byte) & 0xff] ?? 0)) & 0xffffff;
  return `=${Buffer.of(crc >> 16, crc >> 8, crc).toString('base64')}\n`;
}

/** gpg 2.2 needs the checksum; RFC 9580, 6.1 forbids it on data for version 6 readers only. */
export function armor(
  label: ArmorLabel,
  data: Buffer,
  { checksum = true }: { checksum?: boolean } = {},
): string {
  const lines = data.toString('base64').replace(/.{1,64}/g, '$&\n');
  return `-----BEGIN PGP ${label}-----\n\n${lines}${checksum ? checksumLine(data) : ''}-----END PGP ${label}-----\n`;
}

/** Every armor block in a text file, whatever its encoding and whatever stands around the blocks. */
export function findArmorBlocks(bytes: Buffer): ArmorBlock[] {
  const blocks: ArmorBlock[] = [];
  let open: { label: string; lines: string[] } | null = null;
  for (const line of decodeText(bytes).split('\n')) {
    const text = line.trim();
    const label = /^-----BEGIN PGP ([A-Z ]+)-----$/.exec(text)?.[1];
    if (label) {
      open = { label, lines: [] };
    } else if (open && text.startsWith('-----END PGP ')) {
      blocks.push({ label: open.label, data: Buffer.from(open.lines.join(''), 'base64') });
      open = null;
    } else if (/^[A-Za-z0-9+/]+={0,2}$/.test(text)) {
      open?.lines.push(text);
    }
  }
  return blocks;
}
