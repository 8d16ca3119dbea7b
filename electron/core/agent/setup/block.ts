/** Our marked lines in a user's configuration file. A text has one character for each byte, so the rest stays as it is. */
import { KeygroveError } from '../../../../shared/errors';

const BEGIN = '# >>> Keygrove';
const END = '# <<< Keygrove';
const BLOCK = /^# >>> Keygrove[^]*?^# <<< Keygrove.*\r?\n?/m;

export function blockLines(lines: readonly string[]): string[] {
  return [`${BEGIN} (its switch in Settings takes these lines out again)`, ...lines, END];
}

export function linesOf(text: string): string[] {
  return text === ''
    ? []
    : Buffer.from(text, 'latin1')
        .toString()
        .replace(/\r?\n$/, '')
        .split(/\r?\n/);
}

export function textOf(lines: readonly string[]): string {
  return Buffer.from(lines.map((line) => `${line}\n`).join('')).toString('latin1');
}

export function findBlock(text: string): string {
  return BLOCK.exec(text)?.[0] ?? '';
}

export function withoutBlock(text: string, path: string): string {
  const block = findBlock(text);
  const rest = text.replace(BLOCK, '');
  // With a marker missing there is no telling our lines from the user's.
  if (!rest.includes(BEGIN) && !rest.includes(END) && block.lastIndexOf(BEGIN) <= 0) return rest;
  throw new KeygroveError(
    'conflict',
    `The lines that Keygrove marked in ${path} were edited.`,
    'Remove them by hand, with their markers.',
  );
}

export function lacksLineEnd(text: string): boolean {
  return text !== '' && !text.endsWith('\n');
}

/** Always with "\n": a shell would take a "\r" for part of a value. */
export function withBlock(text: string, lines: readonly string[]): string {
  return text + (lacksLineEnd(text) ? '\n' : '') + textOf(blockLines(lines));
}
