import { createHash } from 'node:crypto';
import { KeygroveError } from '../../../shared/errors';
import { groupFingerprint } from '../../../shared/text';
import { upperHex } from '../base/bytes';
import { decodeText } from '../base/decode-text';

export const PAPER_TITLE = 'KEYGROVE PAPER BACKUP, FORMAT 1';

const LINE_BYTES = 24;
const CHECK_DIGITS = 6;
const END_DIGITS = 16;
const MOST_FAULTS_SHOWN = 12;
const HEX = '0123456789ABCDEF';

function digest(data: string | Buffer, digits: number): string {
  return upperHex(createHash('sha256').update(data).digest()).slice(0, digits);
}

/** Covers the line's number too, so that a line typed under the wrong number is caught. */
function lineCheck(number: number, hex: string): string {
  return digest(`${number}:${hex}`, CHECK_DIGITS);
}

/** Numbered lines of hexadecimal digits, each with a checksum, and a last line that checks the whole. */
export function encodePaper(data: Buffer): string[] {
  const count = Math.ceil(data.length / LINE_BYTES);
  const lines = Array.from({ length: count }, (_, index) => {
    const hex = upperHex(data.subarray(index * LINE_BYTES, (index + 1) * LINE_BYTES));
    const digits = groupFingerprint(hex).padEnd((LINE_BYTES / 2) * 5 - 1);
    return `${String(index + 1).padStart(3, '0')}: ${digits}  = ${lineCheck(index + 1, hex)}`;
  });
  return [...lines, `END: ${groupFingerprint(digest(data, END_DIGITS))}`];
}

/** Takes the letters that people and scanners see for a digit as that digit. */
function digitsOf(text: string): string {
  return text
    .toUpperCase()
    .replace(/[\s=]/g, '')
    .replace(/[OQ]/g, '0')
    .replace(/[IL|]/g, '1')
    .replace(/S/g, '5')
    .replace(/Z/g, '2')
    .replace(/G/g, '6');
}

/** The place of the one digit that, changed or swapped with the next, makes the line check. */
function findSlip(number: number, line: string): number | null {
  const checks = (text: string): boolean =>
    lineCheck(number, text.slice(0, -CHECK_DIGITS)) === text.slice(-CHECK_DIGITS);
  for (let at = 0; at < line.length; at++) {
    const swapped = line.slice(0, at) + line.charAt(at + 1) + line.charAt(at) + line.slice(at + 2);
    const changed = HEX.split('').map((digit) => line.slice(0, at) + digit + line.slice(at + 1));
    if ([swapped, ...changed].some(checks)) return at;
  }
  return null;
}

/** What is wrong with a line, in words that give none of the secret away; null for a sound one. */
function faultOf(number: number, line: string, isLast: boolean): string | null {
  const hex = line.slice(0, -CHECK_DIGITS);
  if (lineCheck(number, hex) === line.slice(-CHECK_DIGITS)) return null;
  const expected = LINE_BYTES * 2 + CHECK_DIGITS;
  if (line.length > expected || (line.length < expected && !isLast))
    return `has ${line.length} digits with its checksum, not ${expected}`;
  const slip = findSlip(number, line);
  if (slip === null) return 'does not match its checksum';
  return `has a mistake in ${slip < hex.length ? `group ${Math.floor(slip / 4) + 1}` : 'its checksum'}`;
}

function readLines(bytes: Buffer): { lines: Map<number, string[]>; ends: string[] } {
  const lines = new Map<number, string[]>();
  const ends: string[] = [];
  for (const text of decodeText(bytes).normalize('NFKC').split('\n')) {
    const [, label = '', rest = ''] = /^[\s>]*(END|[\dOIl]{1,4})\s*[:;.)\s](.*)$/i.exec(text) ?? [];
    const [number, digits] = [Number(digitsOf(label)), digitsOf(rest)];
    // Page numbers and other words may stand between the lines.
    if (digits.length < CHECK_DIGITS || digits.replace(/[^0-9A-F]/g, '').length <= digits.length * 0.8)
      continue;
    if (/^end$/i.test(label)) ends.push(digits);
    else if (number > 0) lines.set(number, [...(lines.get(number) ?? []), digits]);
  }
  return { lines, ends };
}

/** Reads what `encodePaper` wrote, as typed or scanned. One error names every line that needs another look. */
export function decodePaper(bytes: Buffer): Buffer {
  const { lines, ends } = readLines(bytes);
  if (lines.size === 0)
    throw new KeygroveError(
      'malformed',
      'This is not a paper backup: it has no numbered lines.',
      'Type each line with its number, as in "001: C549 …".',
    );
  const count = Math.max(...lines.keys());
  const [sound, faults]: [string[], string[]] = [[], []];
  for (let number = 1; number <= count; number++) {
    const copies = lines.get(number) ?? [];
    const found = copies.map((line) => faultOf(number, line, number === count));
    const good = copies[found.indexOf(null)];
    if (good) sound.push(good.slice(0, -CHECK_DIGITS));
    else faults.push(`Line ${String(number).padStart(3, '0')} ${found[0] ?? 'is missing'}.`);
  }
  const data = Buffer.from(sound.join(''), 'hex');
  if (ends.length === 0) faults.push('The END line is missing.');
  else if (faults.length === 0 && !ends.includes(digest(data, END_DIGITS)))
    faults.push(
      `The END line does not match: it is mistyped, or lines after ${String(count).padStart(3, '0')} are missing.`,
    );
  if (faults.length === 0) return data;
  const more = faults.length > MOST_FAULTS_SHOWN ? [`And ${faults.length - MOST_FAULTS_SHOWN} more.`] : [];
  throw new KeygroveError(
    'malformed',
    [...faults.slice(0, MOST_FAULTS_SHOWN), ...more].join('\n'),
    'Compare with the paper and try again. Nothing was imported.',
  );
}
