/** S-expressions as GnuPG uses them (RFC 9804): in key files and in gpg-agent's protocol. */
import { KeygroveError } from '../../../shared/errors';

export type Sexp = Buffer | Sexp[];
export type SexpInput = Buffer | string | readonly SexpInput[];

const MAX_DEPTH = 32;
const ESCAPES: Record<string, string> = { b: '\b', t: '\t', v: '\v', n: '\n', f: '\f', r: '\r' };

function malformed(cause: string): KeygroveError {
  return new KeygroveError('malformed', `An S-expression ${cause}.`);
}

function unquote(text: string): string {
  return text.replace(/\\(x[\da-fA-F]{2}|[0-7]{3}|\r\n?|\n\r?|[^])/g, (_, escape: string) => {
    if (/^[\r\n]/.test(escape)) return '';
    if (escape.length === 1) return ESCAPES[escape] ?? escape;
    return String.fromCharCode(escape.startsWith('x') ? parseInt(escape.slice(1), 16) : parseInt(escape, 8));
  });
}

class Parser {
  private readonly text: string;
  offset = 0;

  constructor(private readonly bytes: Buffer) {
    this.text = bytes.toString('latin1');
  }

  private take(pattern: RegExp): string | undefined {
    pattern.lastIndex = this.offset;
    const match = pattern.exec(this.text);
    if (match) this.offset = pattern.lastIndex;
    return match?.[1];
  }

  private atom(): Buffer {
    const length = this.take(/(\d{1,9}):/y);
    if (length !== undefined) {
      const start = this.offset;
      this.offset += Number(length);
      if (this.offset > this.bytes.length) throw malformed('is cut short');
      return this.bytes.subarray(start, this.offset);
    }
    const hex = this.take(/\d*#([\s\da-fA-F]*)#/y)?.replace(/\s/g, '');
    if (hex !== undefined && hex.length % 2 === 1) throw malformed('has an odd number of hex digits');
    if (hex !== undefined) return Buffer.from(hex, 'hex');
    const base64 = this.take(/\d*\|([\s\w+/=]*)\|/y);
    if (base64 !== undefined) return Buffer.from(base64, 'base64');
    const quoted = this.take(/\d*"([^"\\]*(?:\\[^][^"\\]*)*)"/y);
    const text = quoted === undefined ? this.take(/([\w\-./:*+=]+)/y) : unquote(quoted);
    if (text !== undefined) return Buffer.from(text, 'latin1');
    throw malformed(this.offset < this.bytes.length ? `is damaged at byte ${this.offset}` : 'is cut short');
  }

  list(depth: number): Sexp[] {
    if (depth > MAX_DEPTH) throw malformed('is nested too deeply');
    if (!this.take(/[ \t-\r]*(\()/y)) throw malformed('does not start with "("');
    const items: Sexp[] = [];
    for (;;) {
      this.take(/[ \t-\r]*/y);
      if (this.take(/(\))/y)) return items;
      items.push(this.text[this.offset] === '(' ? this.list(depth + 1) : this.atom());
    }
  }
}

/** Reads the first list, in canonical or advanced form. Bytes after it, such as padding, are ignored. */
export function parseSexp(bytes: Buffer): Sexp[] {
  return new Parser(bytes).list(0);
}

/** The canonical form. */
export function encodeSexp(value: SexpInput): Buffer {
  if (typeof value === 'string') return encodeSexp(Buffer.from(value));
  if (Buffer.isBuffer(value)) return Buffer.concat([Buffer.from(`${value.length}:`), value]);
  return Buffer.concat([Buffer.from('('), ...value.map(encodeSexp), Buffer.from(')')]);
}

/** The first list, at any depth, that starts with `name`. */
export function findList(within: Sexp, name: string): Sexp[] | null {
  if (!Array.isArray(within)) return null;
  const [head] = within;
  if (Buffer.isBuffer(head) && head.toString('latin1') === name) return within;
  for (const item of within) {
    const found = findList(item, name);
    if (found) return found;
  }
  return null;
}

/** VALUE of the first `(name VALUE)`, at any depth. */
export function findValue(within: Sexp, name: string): Buffer | null {
  const value = findList(within, name)?.[1];
  return Buffer.isBuffer(value) ? value : null;
}
