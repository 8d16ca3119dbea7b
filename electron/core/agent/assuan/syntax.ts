/** The text of Assuan lines. A line is a string with one character for each byte. */
import { decodeUtf8OrLatin1 } from '../../base/decode-text';
import { AssuanError } from './errors';

export const MAX_LINE_BYTES = 1000;

export interface Arguments {
  /** `--name` and `--name=value`, before the first other word. */
  flags: Map<string, string>;
  words: string[];
}

/** null for a comment or an empty line. */
export function parseCommand(line: string): { name: string; rest: string } | null {
  if (/^[ \t]*$|^#/.test(line)) return null;
  const [, name, rest = ''] = /^([!-~]+)(?:[ \t]+([^\0]*))?$/.exec(line) ?? [];
  if (name === undefined) throw new AssuanError('syntax', 'This is not a command.');
  return { name: name.toUpperCase(), rest };
}

export function parseArguments(rest: string): Arguments {
  const words = rest.split(/[ \t]+/).filter((word) => word !== '');
  const flags = new Map<string, string>();
  while (words[0]?.startsWith('--')) {
    const [name = '', ...value] = (words.shift() ?? '').slice(2).split('=');
    if (name === '') break;
    flags.set(name, value.join('='));
  }
  return { flags, words };
}

/** The argument of OPTION: "name", "name=value" or "name value", with or without dashes. */
export function parseOption(rest: string): { name: string; value: string } {
  const [, name, value = ''] = /^(?:--)?([^ \t=]+)[ \t]*=?[ \t]*([^]*)$/.exec(rest) ?? [];
  if (name === undefined) throw new AssuanError('parameter', 'The option has no name.');
  return { name, value: value.replace(/[ \t]+$/, '') };
}

export function unescapeBytes(text: string): Buffer {
  const plain = text.replace(/%([\da-f]{2})/gi, (_, hex: string) => String.fromCharCode(parseInt(hex, 16)));
  return Buffer.from(plain, 'latin1');
}

export function unescapeText(text: string): string {
  return decodeUtf8OrLatin1(unescapeBytes(text));
}

/** For the arguments in which "+" stands for a space. */
export function unescapePlusText(text: string): string {
  return unescapeText(text.replaceAll('+', ' '));
}

export function escapeBytes(bytes: Buffer): string {
  const escape = (character: string): string =>
    `%${character.charCodeAt(0).toString(16).padStart(2, '0').toUpperCase()}`;
  return bytes.toString('latin1').replace(/[%\r\n\0]/g, escape);
}

export function dataLines(bytes: Buffer): string[] {
  const step = Math.floor((MAX_LINE_BYTES - 'D '.length) / 3);
  return Array.from(
    { length: Math.ceil(bytes.length / step) },
    (_, index) => `D ${escapeBytes(bytes.subarray(index * step, (index + 1) * step))}`,
  );
}

export function parseHex(word: string | undefined, what: string): Buffer {
  if (word === undefined || !/^(?:[\da-f]{2})+$/i.test(word))
    throw new AssuanError('parameter', `${what} must be given in hex.`);
  return Buffer.from(word, 'hex');
}
