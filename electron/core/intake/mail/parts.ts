import { createHash } from 'node:crypto';
import { Readable, type Transform } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import type { MessageChunk, SplitterChunk } from '@zone-eu/mailsplit';
import { KeygroveError, systemCode } from '../../../../shared/errors';
import { MESSAGE_LIMITS } from '../../message/limits';
import { chain, ChunkReader, type Chunks, collect, tap } from '../../streams/chunks';
import type { Spool } from '../../streams/spool';
import { HEAD_BYTES, type Identity } from '../sniff';

type MimeNode = Exclude<SplitterChunk, MessageChunk>;

export interface Range {
  start: number;
  end: number;
}

/** Its range holds its headers and the parts inside it, and the line break before the next boundary. */
export interface MailPart extends Range {
  node: MimeNode;
  children: MailPart[];
  /** Still in its transfer encoding. */
  body: Range;
  /** What its body holds; null for a container of parts. */
  content: (Identity & { isEncoded: boolean; opening: string }) | null;
}

/** Text that stands in no part's body. */
export interface LooseText {
  start: number;
  place: 'headers' | 'between parts';
  /** Its beginning. */
  text: string;
}

export interface Mail {
  /** In the order of the text; the mail itself is the first. */
  parts: MailPart[];
  loose: LooseText[];
  /** Whether the splitter dropped text, as it does with a part that lacks its blank line. */
  hasLostText: boolean;
}

export type Identify = (head: Buffer) => Promise<Identity>;

const OPENING_BYTES = 1024;
/** Enough of a body to fill a head once it is decoded. */
const HELD_BODY_BYTES = 2 * HEAD_BYTES;
const HEADER_FIELD = /^[!-9;-~]+[ \t]*:/;

function tooComplex(): KeygroveError {
  const { mailParts, mailHeaderBytes } = MESSAGE_LIMITS;
  return new KeygroveError(
    'limit',
    `The mail has more than ${mailParts} parts or ${mailHeaderBytes / 2 ** 20} MiB of headers, the limit.`,
  );
}

function through<Item>(source: Chunks, stream: Transform): AsyncIterable<Item> {
  // A failure on the way in also ends the stream, and is thrown from there.
  pipeline(Readable.from(source), stream).catch(() => undefined);
  return stream;
}

export function decoded({ node }: MailPart, body: Chunks): Chunks {
  return through(body, node.getDecoder());
}

export async function* rangeOf(spool: Spool, { start, end }: Range): AsyncGenerator<Buffer> {
  const reader = new ChunkReader(spool.replay());
  while (reader.offset < start && (await reader.next(start - reader.offset)));
  yield* reader.slice(end - start);
}

function endLastChild(container: MailPart | undefined, offset: number): void {
  const child = container?.children.at(-1);
  if (child) child.end = Math.min(child.end, offset);
}

/** Notes where each piece that the splitter gives out stands. */
class Outline {
  readonly mail: Mail = { parts: [], loose: [], hasLostText: false };
  private readonly partOf = new Map<MimeNode | false, MailPart>();
  /** The container that each boundary line divides or closes. */
  private readonly dividedBy = new Map<string, MailPart>();
  private leaf: { part: MailPart; held: Buffer[] } | null = null;
  private between: LooseText | null = null;
  private offset = 0;
  private headerBytes = 0;

  constructor(private readonly identify: Identify) {}

  async add(chunk: SplitterChunk, bytes: Buffer): Promise<void> {
    if (chunk.type === 'body' && this.leaf?.part.node === chunk.node) {
      const { body } = this.leaf.part;
      if (body.end - body.start < HELD_BODY_BYTES) this.leaf.held.push(bytes);
      body.end += bytes.length;
    } else {
      await this.endLeaf();
      if (chunk.type === 'node') this.beginPart(chunk, bytes.length);
      else this.addBetween(bytes);
    }
    this.offset += bytes.length;
  }

  async endLeaf(): Promise<void> {
    if (!this.leaf) return;
    const { part, held } = this.leaf;
    this.leaf = null;
    const raw = Buffer.concat(held);
    const body = await collect(decoded(part, chain(raw)));
    const identity = await this.identify(body.subarray(0, HEAD_BYTES));
    // Decoders differ in what they make of padding and of foreign bytes, so only a short, plain body is told.
    const isPlain = raw.length <= OPENING_BYTES && raw.every((byte) => byte < 0x80);
    const opening = isPlain ? body.toString('latin1').trim() : '…';
    part.content = { ...identity, isEncoded: !body.equals(raw), opening };
  }

  private beginPart(node: MimeNode, headerBytes: number): void {
    this.headerBytes += node.headerCost();
    if (this.headerBytes > MESSAGE_LIMITS.mailHeaderBytes) throw tooComplex();
    const { offset: start, mail } = this;
    const body = { start: start + headerBytes, end: start + headerBytes };
    const part: MailPart = { node, start, end: Infinity, children: [], body, content: null };
    const parent = this.partOf.get(node.parentNode);
    endLastChild(parent, start);
    parent?.children.push(part);
    mail.parts.push(part);
    this.partOf.set(node, part);
    const { _boundary: boundary } = node;
    for (const end of boundary ? ['', '--'] : []) this.dividedBy.set(`--${boundary.toString()}${end}`, part);
    const stray = (node.headers ? node.headers.getList() : []).find(
      ({ line }) => line.trim() !== '' && !HEADER_FIELD.test(line),
    );
    if (stray) mail.loose.push({ start, place: 'headers', text: stray.line.slice(0, OPENING_BYTES) });
    this.between = null;
    this.leaf = node.multipart ? null : { part, held: [] };
  }

  private addBetween(bytes: Buffer): void {
    let start = this.offset;
    for (const line of bytes.toString('latin1').split('\n')) {
      const container = this.dividedBy.get(line.trimEnd());
      if (container) {
        endLastChild(container, start);
        this.between = null;
      } else if (line.trim() !== '') this.addLoose(start, line);
      start += line.length + 1;
    }
  }

  private addLoose(start: number, line: string): void {
    if (!this.between) {
      this.between = { start, place: 'between parts', text: '' };
      if (this.mail.loose.push(this.between) > 3 * MESSAGE_LIMITS.mailParts) throw tooComplex();
    }
    // A copy, since a slice would keep its whole chunk in memory.
    const copy = (): string => Buffer.from(line.trim().slice(0, OPENING_BYTES), 'latin1').toString('latin1');
    if (this.between.text.length <= OPENING_BYTES) this.between.text += `${copy()}\n`;
  }
}

/** Splits one mail of any size. Its ranges point into `spool`. A mail inside it is one part, and is not split. */
export async function splitMail(text: Chunks, spool: Spool, identify: Identify): Promise<Mail> {
  const { Splitter } = await import('@zone-eu/mailsplit');
  const { mailParts: maxChildNodes, mailHeaderBytes: maxHeadSize } = MESSAGE_LIMITS;
  // Its declared events are narrower than a stream's.
  const splitter = new Splitter({ ignoreEmbedded: true, maxChildNodes, maxHeadSize }) as unknown as Transform;
  const [given, kept] = [createHash('sha256'), createHash('sha256')];
  const outline = new Outline(identify);
  const input = tap(text, (chunk) => given.update(chunk));
  try {
    for await (const chunk of through<SplitterChunk>(input, splitter)) {
      const bytes = chunk.type === 'node' ? chunk.getHeaders() : chunk.value;
      kept.update(bytes);
      await spool.add(bytes);
      await outline.add(chunk, bytes);
    }
  } catch (error) {
    throw systemCode(error) === 'EMAXLEN' ? tooComplex() : error;
  }
  await outline.endLeaf();
  return { ...outline.mail, hasLostText: !given.digest().equals(kept.digest()) };
}
