import { KeygroveError } from '../../../../shared/errors';
import { trimLineEnd } from '../../streams/line-ends';

export const CLEARTEXT_LABEL = 'SIGNED MESSAGE';

export type ArmorEvent =
  /** `label` is what follows "BEGIN PGP ". */
  | { type: 'begin'; label: string }
  /** For a clear-signed block: whole lines of its text, each ending in "\n". */
  | { type: 'data'; bytes: Buffer }
  | { type: 'damage'; cause: string }
  /** `repair` names the first thing in the block that had to be dropped or mended. */
  | { type: 'end'; checksum: string | null; hasEndLine: boolean; repair: string | null; hashes: Set<string> };

const DASHES = String.raw`(?:-|\xe2\x80[\x90-\x95]|[\x96\x97]){2,5}`;
const MARKER = new RegExp(`${DASHES} ?(BEGIN|END) PGP ([A-Z][A-Z0-9 ,/]{0,30}[A-Z0-9]) ?${DASHES}`, 'g');
const DASH_OR_END = new RegExp(`${DASHES}|$`);
const SIGNATURE_MARKER = new RegExp(`^${DASHES}BEGIN PGP SIGNATURE${DASHES}`);
/** Non-breaking, wide and zero-width spaces, soft hyphens and byte-order marks. */
const ODD_SPACES = /\xc2?[\xa0\xad]|\xe2\x80[\x80-\x8f\xa8\xa9\xaf]|\xe2\x81\xa0|\xef\xbb\xbf/g;
const NOT_PLAIN_BODY = /[^A-Za-z0-9+/\r\n]/g;
const HEADER = /^[\s>|]*[A-Za-z][\w-]{0,40}:/;
const DATA_LINE = /^([A-Za-z0-9+/]*)(={0,2}?)(?:=([A-Za-z0-9+/]{4}))?$/;
const FIRST_DATA_WORD = /(?<=^|\s)(?![0-9A-F]+(?:\s|$))[A-Za-z0-9+/]{48}/;
/** RFC 9580, 6.2.2. */
const EXACT_HEADER = /^[A-Za-z][\w-]{0,40}:(?: [\t -~\x80-\xff]*)?$/;
const KNOWN_HEADER = /^(?:Version|Comment|Hash|Charset|MessageID):/;
const HASH_NAME = '(?:MD5|RIPEMD160|SHA(?:1|224|256|384|512|3-256|3-512))';
const HASH_NAMES = new RegExp(HASH_NAME, 'g');
const EXACT_HASH_HEADER = new RegExp(`^Hash: ${HASH_NAME}(?:, ?${HASH_NAME}){0,8}$`);
const BYTE_ORDER_MARK = /^(?:\xef\xbb\xbf)+/;
const SHORTEST_FIRST_LINE = 32;
const LONGEST_LINE = 256 * 1024;
const LONGEST_MARKER = 128;

interface OpenBlock {
  label: string;
  isCleartext: boolean;
  /** What stood before its BEGIN line: an indent or a mail's quote marks. */
  prefix: string;
  place: 'start' | 'header' | 'gap' | 'body' | 'padding';
  /** Base64 digits that do not fill a group of four yet. */
  digits: string;
  checksum: string | null;
  repair: string | null;
  /** What the Hash headers of a clear text name. */
  hashes: Set<string>;
}

const markerOf = (side: 'BEGIN' | 'END', label: string): string => `-----${side} PGP ${label}-----`;

/** Whether a line of a block that holds Base64 needs no repair. */
function isExactLine({ label, place }: OpenBlock, line: string): boolean {
  const isHeader = (place === 'start' || place === 'header') && EXACT_HEADER.test(line);
  return isHeader || DATA_LINE.test(line) || line === markerOf('END', label);
}

/** Finds armor in text, in one pass and constant memory. The text is bytes, as Latin-1 characters. */
export class ArmorScanner {
  /** Whether anything but white space stood outside the blocks. */
  hasOuterText = false;
  /** Whether a line of clear text had "- " before it that no signer puts there, though the standard allows it. */
  hasNeedlessEscape = false;
  private block: OpenBlock | null = null;
  private events: ArmorEvent[] = [];
  private partialLine = '';
  private lineNumber = 0;

  push(more: string): ArmorEvent[] {
    const text = this.partialLine + more;
    let end = text.lastIndexOf('\n') + 1;
    for (let start = 0; start < end;) {
      start = this.readPlainBody(text, start, end);
      if (start === end) break;
      const stop = text.indexOf('\n', start);
      this.lineNumber++;
      this.readLine(text.slice(start, stop));
      start = stop + 1;
    }
    if (text.length - end > LONGEST_LINE) end += this.readLongLine(text.slice(end));
    this.partialLine = text.slice(end);
    return this.events.splice(0);
  }

  finish(): ArmorEvent[] {
    const events = this.partialLine ? this.push('\n') : [];
    this.close(false);
    return [...events, ...this.events.splice(0)];
  }

  /** Takes the start of a line that has no end in sight, and returns its length. */
  private readLongLine(line: string): number {
    if (this.block?.isCleartext)
      throw new KeygroveError('limit', 'A line of the signed text is longer than 256 KiB, the limit.');
    let cut = line.length - LONGEST_MARKER;
    const marker = line.slice(cut - LONGEST_MARKER).search(/[-=]/);
    if (marker >= 0) cut = Math.min(cut, cut - LONGEST_MARKER + marker);
    this.readLine(line.slice(0, cut));
    return cut;
  }

  /** Decodes a run of undamaged lines at once, and returns where it ends. */
  private readPlainBody(text: string, start: number, end: number): number {
    if (this.block?.place !== 'body' || this.block.isCleartext) return start;
    NOT_PLAIN_BODY.lastIndex = start;
    const stop = text.lastIndexOf('\n', NOT_PLAIN_BODY.exec(text)?.index ?? end) + 1;
    if (stop <= start) return start;
    const lines = text.slice(start, stop).replaceAll('\r', '');
    const digits = lines.replaceAll('\n', '');
    this.lineNumber += lines.length - digits.length;
    this.decode(this.block, digits);
    return stop;
  }

  private readLine(raw: string): void {
    if (this.block?.isCleartext && this.readCleartextLine(this.block, raw)) return;
    if (this.block && !isExactLine(this.block, trimLineEnd(raw))) this.repair('stray characters');
    const line = raw.replace(ODD_SPACES, ' ');
    let start = 0;
    for (const marker of line.includes(' PGP ') ? line.matchAll(MARKER) : []) {
      const before = line.slice(start, marker.index);
      // GnuPG puts a colon before a saved revocation certificate, so that nobody imports it by accident.
      if (start === 0 && before === ':') break;
      const isQuote = /^[\s>|]*$/.test(before);
      if (!isQuote && !/^[\s>|]*- $/.test(before)) this.readWords(before, start > 0);
      this.hasOuterText ||= !this.block && (marker[1] === 'END' || !isQuote);
      this.close(marker[1] === 'END');
      if (marker[1] === 'BEGIN') this.open(marker[2] ?? '', raw, isQuote);
      start = marker.index + marker[0].length;
    }
    if (start === 0 || /\S/.test(line.slice(start))) this.readWords(line.slice(start), start > 0);
  }

  private open(label: string, raw: string, isQuote: boolean): void {
    const line = raw.replace(BYTE_ORDER_MARK, '');
    const prefix = isQuote ? line.slice(0, line.search(DASH_OR_END)) : '';
    const isCleartext = label === CLEARTEXT_LABEL;
    this.block = {
      label,
      isCleartext,
      prefix,
      place: 'start',
      digits: '',
      checksum: null,
      repair: null,
      hashes: new Set(),
    };
    if (trimLineEnd(line) !== markerOf('BEGIN', label))
      this.repair(prefix ? 'quoting or indenting' : 'a changed BEGIN line');
    this.events.push({ type: 'begin', label });
  }

  private repair(what: string): void {
    if (this.block) this.block.repair ??= `${what} (line ${this.lineNumber})`;
  }

  private close(hasEndLine: boolean): void {
    if (!this.block) return;
    if (!hasEndLine) this.repair('a lost END line');
    const { digits, checksum, repair, hashes } = this.block;
    if (digits) this.events.push({ type: 'data', bytes: Buffer.from(digits, 'base64') });
    this.events.push({ type: 'end', checksum, hasEndLine, repair, hashes });
    this.block = null;
  }

  /** Returns false for the line that begins the signature. */
  private readCleartextLine(block: OpenBlock, raw: string): boolean {
    const prefix = [block.prefix, trimLineEnd(block.prefix)].find((start) => raw.startsWith(start)) ?? '';
    const line = trimLineEnd(raw.slice(prefix.length));
    const spaced = line.replace(ODD_SPACES, ' ');
    if (SIGNATURE_MARKER.test(spaced)) {
      if (block.place !== 'body') this.repair('a lost blank line');
      this.close(true);
      return false;
    }
    if (block.place !== 'body') {
      // Any other header counts as text, so that nothing unsigned can pose as part of the message.
      if (/^ *Hash: [A-Z0-9, -]{1,100}$/i.test(spaced)) {
        if (!EXACT_HASH_HEADER.test(line)) this.repair('a changed Hash header');
        for (const [name] of line.matchAll(HASH_NAMES)) block.hashes.add(name);
        return true;
      }
      block.place = 'body';
      if (line !== '') this.repair('another header, or a lost or changed blank line');
      if (spaced.trim() === '') return true;
    }
    // A dash escapes only before a space (RFC 9580, 7.2), which mail programs trim or replace.
    const isEscaped = raw.startsWith('- ', prefix.length);
    const text = line.replace(/^-(?: |\xc2?\xa0|$)/, '');
    if (text !== line && !isEscaped) this.repair('a dash that escapes nothing');
    this.hasNeedlessEscape ||= isEscaped && !/^(?:-|From)/.test(text);
    this.events.push({ type: 'data', bytes: Buffer.from(`${text}\n`, 'latin1') });
    return true;
  }

  /** `isCollapsed` where the words share a line with a marker, since their line breaks became spaces. */
  private readWords(words: string, isCollapsed: boolean): void {
    const { block } = this;
    if (!block || block.isCleartext) {
      // A clear text starts on a line of its own, so this is prose about one.
      this.close(false);
      this.hasOuterText ||= /[^ \t\r]/.test(words);
      return;
    }
    const isBeforeData = block.place !== 'body' && block.place !== 'padding';
    if (isBeforeData && HEADER.test(words)) {
      block.place = 'header';
      this.hasOuterText ||= !KNOWN_HEADER.test(words.replace(/^[\s>|]+/, ''));
      const data = isCollapsed ? words.search(FIRST_DATA_WORD) : -1;
      if (data >= 0) this.readWords(words.slice(data), false);
      return;
    }
    const line = words.replace(/[\s>|]+/g, '');
    if (line === '') {
      if (isBeforeData) block.place = 'gap';
      return;
    }
    const match = DATA_LINE.exec(line);
    // Mail programs wrap long headers.
    const isWrapped = !match || line.length < SHORTEST_FIRST_LINE || words.search(FIRST_DATA_WORD) < 0;
    if (block.place === 'header' && isWrapped) return this.repair('a line that is no header');
    const [, digits = '', padding, checksum] = match ?? [];
    if (!match || (digits && block.place === 'padding')) return this.readDamagedLine(block, line);
    if (block.place === 'header') this.repair('a lost blank line');
    if (block.checksum !== null) this.repair('a line after the checksum');
    this.decode(block, digits);
    block.place = padding || checksum ? 'padding' : 'body';
    block.checksum = checksum ?? block.checksum;
  }

  private readDamagedLine(block: OpenBlock, line: string): void {
    this.events.push({ type: 'damage', cause: `line ${this.lineNumber} is not Base64` });
    // A line with a stray character keeps its length, so that what follows can be salvaged.
    const strays = line.length - line.replace(/[^A-Za-z0-9+/]/g, '').length;
    if (line.length >= SHORTEST_FIRST_LINE && line.length % 4 === 0 && strays <= 2 && !line.includes('='))
      this.decode(block, line.replace(/[^A-Za-z0-9+/]/g, 'A'));
  }

  private decode(block: OpenBlock, more: string): void {
    const digits = block.digits + more;
    const whole = digits.length - (digits.length % 4);
    block.digits = digits.slice(whole);
    if (whole > 0) this.events.push({ type: 'data', bytes: Buffer.from(digits.slice(0, whole), 'base64') });
  }
}
