// Which part of a mail holds its message, and what stands outside that part.
import type { Coverage } from '../../../../shared/messages';
import type { LooseText, Mail, MailPart } from './parts';

/** A part whose body holds a message, or a PGP/MIME signed part (RFC 3156, 5) with its signature. */
export type MailMessage =
  | { part: MailPart; kind: 'encrypted' | 'signed'; signature?: undefined }
  /** `signature` is null where it is missing. */
  | { part: MailPart; kind: 'signed'; signature: MailPart | null };

const MOST_LISTED = 10;
const LONGEST_QUOTE = 60;

/** What mail programs put before the first part, for readers that know no MIME. As `wordsOf` gives them. */
const STOCK_PREAMBLES: readonly RegExp[] = [
  /^this is an? (?:openpgp mime|pgp mime) (?:signed|encrypted) message(?: rfc \d{4} and \d{4})?$/,
  /^this is a (?:multi ?part|cryptographically signed) message in mime format$/,
  /^this message is in mime format(?: and has been pgp signed)?$/,
  /^this message is in mime format the first part should be readable text while the remaining parts are likely unreadable without mime aware tools$/,
  /^this is a mime (?:formatted|gnupg signed) message if you see this text it means that your e mail (?:or usenet )?software does not support mime (?:formatted|signed) messages$/,
];

const wordsOf = (text: string): string =>
  text
    .toLowerCase()
    .replace(/[\s.,/()-]+/g, ' ')
    .trim();

const isWithin = (start: number, part: MailPart): boolean => start >= part.start && start < part.end;

const headersNamed = ({ node }: MailPart, name: string): string[] =>
  node.headers ? node.headers.get(name) : [];

/** Whether the text is a MIME mail at all. */
export function isMime({ parts: [root] }: Mail): boolean {
  return (
    !!root &&
    ['content-type', 'content-transfer-encoding'].some((name) => headersNamed(root, name).length > 0)
  );
}

/** The outermost ones, in the order of the text. */
export function messagesIn(part: MailPart): MailMessage[] {
  const [first, ...rest] = part.children;
  const kind = part.content?.kind;
  const inner = part.children.flatMap(messagesIn);
  if (kind === 'encrypted' || kind === 'signed') return [{ part, kind }, ...inner];
  if (part.node.contentType !== 'multipart/signed' || !first) return inner;
  const signature = rest.find(({ content }) => content?.kind === 'signature') ?? null;
  const isPgp = signature !== null || headersNamed(part, 'content-type').join().includes('pgp-signature');
  return isPgp ? [{ part: first, kind: 'signed', signature }, ...rest.flatMap(messagesIn)] : inner;
}

function quote(text: string): string {
  const line = Buffer.from(text, 'latin1').toString().trim().replace(/\s+/g, ' ');
  return `"${line.length > LONGEST_QUOTE ? `${line.slice(0, LONGEST_QUOTE)}…` : line}"`;
}

function describePart({ node }: MailPart): string {
  const number = (node.partNr || []).filter((each) => each !== 'TEXT').join('.');
  const name = node.filename ? `, "${node.filename.slice(0, 2 * LONGEST_QUOTE)}"` : '';
  const type = (node.contentType || 'text/plain').slice(0, 2 * LONGEST_QUOTE);
  return `${number ? `part ${number}` : "the mail's body"} (${type}${name})`;
}

function describeLoose({ place, text }: LooseText): string[] {
  if (place === 'headers') return [`text among the headers (${quote(text)})`];
  const isStock = STOCK_PREAMBLES.some((preamble) => preamble.test(wordsOf(text)));
  return isStock ? [] : [`text between or after the parts (${quote(text)})`];
}

/** The label of PGP/MIME encryption (RFC 3156, 4), and the empty body that Exchange adds to it. */
function saysNothing({ node, content }: MailPart): boolean {
  const fields = node.headers ? node.headers.getList() : [];
  if (fields.some(({ key }) => key !== '' && !/^(?:content-|mime-version$)/.test(key))) return false;
  if (node.contentType === 'application/pgp-encrypted')
    return /^(?:Version: *1)?$/i.test(content?.opening ?? '');
  return node.contentType === 'text/plain' && !node.filename && content?.opening === '';
}

/** Mail programs show a signature's part like any other, unless its type says what it is. */
function isOnlySignature({ node, content }: MailPart): boolean {
  const isNamedSo = !node.filename || /\.(?:asc|sig|pgp|gpg)$/i.test(node.filename);
  const isTypedSo = /^application\/(?:x-)?pgp-signature$/.test(node.contentType || '');
  return (
    (isTypedSo || (node.contentType === 'application/octet-stream' && isNamedSo)) && !content?.hasOuterText
  );
}

export function shortened(uncovered: string[]): string[] {
  const more = uncovered.length - MOST_LISTED;
  return more > 1 ? [...uncovered.slice(0, MOST_LISTED), `${more} more`] : uncovered;
}

/** Without a `message`, all of the mail is outside. */
export function coverageOf(mail: Mail, message: MailMessage | null): Coverage {
  const isSigned = (start: number): boolean => !!message?.signature && isWithin(start, message.part);
  const outside = mail.parts.filter(({ start }) => !isSigned(start));
  const others = outside.filter(
    (part) =>
      (part.content || part.children.length === 0) &&
      part !== message?.part &&
      !(part === message?.signature ? isOnlySignature(part) : saysNothing(part)),
  );
  const sharesPart =
    message?.signature === undefined && mail.parts.length > 1 && message?.part.content?.hasOuterText;
  // Mail programs differ in which of the two they follow, and so in the parts that they show.
  const ambiguous = outside.filter((part) => headersNamed(part, 'content-type').length > 1);
  return {
    covered: message ? describePart(message.part) : "a block that stands in none of the mail's parts",
    uncovered: [
      ...(sharesPart ? ['the text around the block in that part'] : []),
      ...others.map(describePart),
      ...mail.loose.filter(({ start }) => !isSigned(start)).flatMap(describeLoose),
      ...ambiguous.map((part) => `whatever the second Content-Type of ${describePart(part)} shows`),
      ...(mail.hasLostText ? ['a damaged part'] : []),
    ],
  };
}

/** Of a mail that is a part of another: whoever forwarded it signed nothing. */
export function enclose(outer: Coverage, inner: Coverage): Coverage {
  return {
    covered: `${inner.covered} of the mail in ${outer.covered}`,
    uncovered: [
      ...(outer.uncovered.length > 0 ? outer.uncovered : ['the mail that encloses it']),
      ...inner.uncovered.map((each) => `${each} of the enclosed mail`),
    ],
  };
}
