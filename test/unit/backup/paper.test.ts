import fc from 'fast-check';
import { expect, test } from 'vitest';
import { decodePaper, encodePaper } from '../../../electron/core/key-files/paper-format';

const DATA = Buffer.from(Array.from({ length: 100 }, (_, index) => (index * 37) % 256));
const LINES = encodePaper(DATA);
const decode = (lines: string[]) => decodePaper(Buffer.from(lines.join('\n')));

test('any data comes back, and one wrong digit is traced to its line and group', () => {
  const data = fc.uint8Array({ minLength: 1, maxLength: 200, size: 'max' });
  fc.assert(
    fc.property(data, fc.nat(), (bytes, choice) => {
      const lines = encodePaper(Buffer.from(bytes));
      expect(decode(lines)).toEqual(Buffer.from(bytes));
      const digit = choice % (bytes.length * 2);
      const [line, place] = [Math.floor(digit / 48), digit % 48];
      const column = 5 + place + Math.floor(place / 4);
      const text = lines[line];
      lines[line] = text.slice(0, column) + (text[column] === '7' ? '3' : '7') + text.slice(column + 1);
      expect(() => decode(lines)).toThrow(
        `Line 00${line + 1} has a mistake in group ${Math.floor(place / 4) + 1}.`,
      );
    }),
    { seed: 1, numRuns: 60 },
  );
});

test.each<[string, (lines: string[]) => string[]]>([
  ['in lower case without spaces', (lines) => lines.map((line) => line.toLowerCase().replace(/ /g, ''))],
  ['with letters for digits', (lines) => lines.map((line) => line.replace(/0/g, 'O').replace(/1/g, 'l'))],
  ['without zeros, colons and equals signs', (lines) => lines.map((line) => line.replace(/^0+|[:=]/g, ''))],
  [
    'out of order, with page numbers',
    (lines) => [...lines].reverse().flatMap((line) => [line, '', '2 of 3', 'End of page']),
  ],
  ['with a line typed again, correctly', (lines) => [lines[1].replace(/ .{4} /, ' 0000 '), ...lines]],
])('a sheet typed %s is read', (_, retype) => {
  expect(decode(retype(LINES))).toEqual(DATA);
});

test('every faulty line is named at once', () => {
  const [first, , third, ...rest] = LINES;
  expect(() =>
    decode([first.replace(/ .{4} /, ' '), third.replace(/ \w{4} \w{4} /, ' ABCD ABCD '), ...rest]),
  ).toThrow(
    'Line 001 has 50 digits with its checksum, not 54.\nLine 002 is missing.\nLine 003 does not match its checksum.',
  );
  expect(() => decode(LINES.slice(0, -1))).toThrow('The END line is missing.');
  expect(() => decode([...LINES.slice(0, -2), LINES.at(-1)])).toThrow('lines after 004 are missing');
  expect(() => decode(['Dear diary'])).toThrow('not a paper backup');
});
