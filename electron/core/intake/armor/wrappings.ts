// What mail and the web do to a whole text, and how to undo it. Text is bytes, as Latin-1 characters.

/** Works on any run of whole lines. */
export type Unwrap = (text: string) => string;

const NAMED_ENTITIES: Readonly<Record<string, string>> = {
  amp: '&',
  apos: "'",
  colon: ':',
  equals: '=',
  gt: '>',
  hyphen: '-',
  lt: '<',
  mdash: '\u2014',
  nbsp: '\u00a0',
  ndash: '\u2013',
  newline: '\n',
  plus: '+',
  quot: '"',
  shy: '',
  sol: '/',
};
const ATTRIBUTES = String.raw`(?:\s[^<>]{0,1000})?/?>`;
const LINE_BREAKS = new RegExp(
  String.raw`(?:<br${ATTRIBUTES}(?:</(?:p|div|li)>)?|</(?:p|div|li|tr|pre|h\d)>|<(?:pre|body)${ATTRIBUTES})(?:\r?\n)?`,
  'gi',
);
const TAGS = new RegExp(`</?[a-z][a-z0-9]{0,20}(?::[a-z]{1,20})?${ATTRIBUTES}`, 'gi');
const BASE64_PARAGRAPH = /(?<=\n\r?\n)[A-Za-z0-9+/=\r\n]{40,}/g;

const asBytes = (text: string): string => Buffer.from(text).toString('latin1');

export const fromQuotedPrintable: Unwrap = (text) =>
  text.replace(/=(?:[ \t]{0,76}\r?\n|([0-9A-F]{2}))/g, (_, hex?: string) =>
    hex ? String.fromCharCode(Number.parseInt(hex, 16)) : '',
  );

export const fromEntities: Unwrap = (text) =>
  text.replace(
    /&(?:#(\d{1,7}|x[\da-f]{1,6})|([a-z]{2,8}));/gi,
    (entity, number?: string, name: string = '') => {
      if (number) return asBytes(String.fromCodePoint(Math.min(Number(`0${number}`), 0x10ffff)));
      const key = name.toLowerCase();
      return Object.hasOwn(NAMED_ENTITIES, key) ? asBytes(NAMED_ENTITIES[key] ?? '') : entity;
    },
  );

const fromHtml: Unwrap = (text) => fromEntities(text.replace(LINE_BREAKS, '\n').replace(TAGS, ''));

const fromBase64: Unwrap = (text) =>
  text.replace(BASE64_PARAGRAPH, (digits) => {
    const decoded = Buffer.from(digits, 'base64').toString('latin1');
    return decoded.includes('BEGIN PGP') ? `${decoded}\n` : digits;
  });

const fromQuotedHtml: Unwrap = (text) => fromHtml(fromQuotedPrintable(text));

/** A string in JSON, as web services return keys. */
const fromEscapes: Unwrap = (text) =>
  text.replace(/\\(?:([nr/"\\])|u00([2-7][\da-f]))/gi, (_, letter?: string, hex: string = '') => {
    if (!letter) return String.fromCharCode(Number.parseInt(hex, 16));
    return { n: '\n', r: '' }[letter] ?? letter;
  });

const fromCarriageReturns: Unwrap = (text) => text.replace(/\r\n?/g, '\n');

const asItIs: Unwrap = (text) => text;

/** Those that drop or alter content, by the name that a report gives them. The likeliest comes first. */
const WRAPPINGS: ReadonlyMap<Unwrap, string> = new Map([
  [fromQuotedPrintable, 'quoted-printable escapes'],
  [fromHtml, 'HTML tags and entities'],
  [fromQuotedHtml, 'HTML in quoted-printable'],
  [fromBase64, 'Base64 encoding'],
  [fromEscapes, 'JSON escapes'],
]);

/** null where the reading changes nothing but line ends. */
export const wrappingOf = (unwrap: Unwrap): string | null => WRAPPINGS.get(unwrap) ?? null;

/** Whether the reading may drop text that stands in the input. */
export const hidesText = (unwrap: Unwrap): boolean => unwrap === fromHtml || unwrap === fromQuotedHtml;

/** The readings worth trying on a text, the likeliest first. */
export function readingsOf(text: string): Unwrap[] {
  if (text.includes('\r') && !text.trimEnd().includes('\n')) return [fromCarriageReturns];
  return [asItIs, ...WRAPPINGS.keys()];
}
