/** The lengths in packet headers (RFC 9580, 4.2), for the reader of whole data and the streaming one alike. */
import { uint } from '../base/bytes';

/** A length ends in a number of `octets` octets, which may be none. `base` is added to it; Infinity means to the end of the data. */
export interface LengthForm {
  octets: 0 | 1 | 2 | 4;
  base: number;
  /** False for a part of a body that goes on. */
  isLast: boolean;
}

export function isLegacyHeader(firstByte: number): boolean {
  return !(firstByte & 0x40);
}

/** A legacy header announces the form of its length in the packet's first byte. */
export function legacyLengthForm(firstByte: number): LengthForm {
  const octets = ([1, 2, 4, 0] as const)[firstByte & 3] ?? 0;
  return { octets, base: octets === 0 ? Infinity : 0, isLast: true };
}

/** Any other length announces it in its own first octet. */
export function lengthForm(first: number): LengthForm {
  if (first < 192) return { octets: 0, base: first, isLast: true };
  if (first < 224) return { octets: 1, base: ((first - 192) << 8) + 192, isLast: true };
  if (first === 255) return { octets: 4, base: 0, isLast: true };
  return { octets: 0, base: 2 ** (first & 0x1f), isLast: false };
}

/** Of a header that starts with these two bytes. */
export function headerLength(first: number, second: number): number {
  return isLegacyHeader(first) ? 1 + legacyLengthForm(first).octets : 2 + lengthForm(second).octets;
}

/** The length form shared by packets and signature subpackets (RFC 9580, 4.2.1). */
export function encodeLength(length: number): Buffer {
  if (length < 192) return uint(length, 1);
  if (length < 8384) return uint(length - 192 + 0xc000, 2);
  return Buffer.concat([uint(255, 1), uint(length, 4)]);
}
