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
const BASE64_PART =
  /^Content-Transfer-Encoding: *base64\r?\n(?:.{1,998}\r?\n){0,20}\r?\n([A-Za-z0-9+/=\r\n]+)/gim;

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

const fromBase64Parts: Unwrap = (text) =>
  text.replace(BASE64_PART, (part, digits: string) => {
    const decoded = Buffer.from(digits, 'base64').toString('latin1');
    return decoded.includes('BEGIN PGP') ? `${decoded}\n` : part;
  });

/** A string in JSON, as web services return keys. */
const fromEscapes: Unwrap = (text) =>
  text.replace(/\\(?:([nr/"\\])|u00([2-7][\da-f]))/gi, (_, letter?: string, hex: string = '') => {
    if (!letter) return String.fromCharCode(Number.parseInt(hex, 16));
    return { n: '\n', r: '' }[letter] ?? letter;
  });

const fromCarriageReturns: Unwrap = (text) => text.replace(/\r\n?/g, '\n');

export const asItIs: Unwrap = (text) => text;

/** Whether the mail header nearest before the armor announces quoted-printable. */
function announcesQuotedPrintable(text: string): boolean {
  const headers = text
    .slice(0, Math.max(0, text.indexOf('BEGIN')))
    .match(/^Content-Transfer-Encoding: *\S+/gim);
  return /quoted-printable/i.test(headers?.at(-1) ?? '');
}

/** The readings worth trying on a text, the likeliest first. */
export function readingsOf(text: string): Unwrap[] {
  if (text.includes('\r') && !text.trimEnd().includes('\n')) return [fromCarriageReturns];
  const mail = announcesQuotedPrintable(text) ? [fromQuotedPrintable, asItIs] : [asItIs, fromQuotedPrintable];
  return [
    ...mail,
    fromHtml,
    (wrapped): string => fromHtml(fromQuotedPrintable(wrapped)),
    fromBase64Parts,
    fromEscapes,
  ];
}
