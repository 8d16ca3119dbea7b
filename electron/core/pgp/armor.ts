import type { Chunks } from '../streams/chunks';

export type ArmorLabel = 'PUBLIC KEY BLOCK' | 'PRIVATE KEY BLOCK' | 'MESSAGE' | 'SIGNATURE' | 'ARMORED FILE';

interface ArmorOptions {
  /** gpg 2.2 needs it; RFC 9580, 6.1 forbids it on data for version 6 readers only. */
  checksum?: boolean;
}

export const LINE_BYTES = 48;
const CRC24_START = 0xb704ce;
const CRC24_TABLE = Int32Array.from({ length: 256 }, (_, byte) => {
  let crc = byte << 16;
  for (let bit = 0; bit < 8; bit++) crc = crc & 0x800000 ? (crc << 1) ^ 0x1864cfb : crc << 1;
  return crc;
});

export function crc24(data: Buffer, start: number = CRC24_START): number {
  let crc = start;
  for (let index = 0; index < data.length; index++)
    crc = (crc << 8) ^ (CRC24_TABLE[((crc >> 16) ^ (data[index] as number)) & 0xff] as number);
  return crc & 0xffffff;
}

export const checksumOf = (crc: number): string => Buffer.of(crc >> 16, crc >> 8, crc).toString('base64');
const linesOf = (data: Buffer): string => data.toString('base64').replace(/.{1,64}/g, '$&\n');
const beginLine = (label: ArmorLabel): string => `-----BEGIN PGP ${label}-----\n\n`;

function endLines(label: ArmorLabel, crc: number, { checksum = true }: ArmorOptions): string {
  return `${checksum ? `=${checksumOf(crc)}\n` : ''}-----END PGP ${label}-----\n`;
}

export function armor(label: ArmorLabel, data: Buffer, options: ArmorOptions = {}): string {
  return beginLine(label) + linesOf(data) + endLines(label, crc24(data), options);
}

export async function* armorStream(
  label: ArmorLabel,
  data: Chunks,
  options: ArmorOptions = {},
): AsyncGenerator<Buffer> {
  let [text, held, crc] = [beginLine(label), Buffer.alloc(0), CRC24_START];
  for await (const chunk of data) {
    crc = crc24(chunk, crc);
    const joined = Buffer.concat([held, chunk]);
    const whole = joined.length - (joined.length % LINE_BYTES);
    yield Buffer.from(text + linesOf(joined.subarray(0, whole)), 'latin1');
    [text, held] = ['', joined.subarray(whole)];
  }
  yield Buffer.from(text + linesOf(held) + endLines(label, crc, options), 'latin1');
}
