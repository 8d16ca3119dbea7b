import { ChunkReader, type Chunks, drain, PIECE_BYTES } from '../../streams/chunks';

/** The line that opens each mail of an mbox (RFC 4155), and the header after it. */
const OPENING = String.raw`From [^\n]{0,400}\n[!-9;-~]{1,76}:`;
const LONGEST_OPENING = 512;
const FIRST_OPENING = new RegExp(`^${OPENING}`);
/** A line of a mail's text may start with "From" too, but has no time of day. */
const NEXT_OPENING = new RegExp(String.raw`\n(?=From [^\n]{0,400}\d:\d\d)${OPENING}`);

export function isMbox(head: Buffer): boolean {
  return FIRST_OPENING.test(head.toString('latin1', 0, LONGEST_OPENING));
}

async function* untilNextMail(reader: ChunkReader): AsyncGenerator<Buffer> {
  while (!(await reader.isAtEnd())) {
    const ahead = await reader.peek(PIECE_BYTES + LONGEST_OPENING);
    const end = ahead.toString('latin1').search(NEXT_OPENING) + 1;
    yield* reader.slice(end || PIECE_BYTES);
    if (end) return;
  }
}

/** Each mail of an mbox in turn; any other text is one mail. */
export async function* mailsIn(reader: ChunkReader): AsyncGenerator<Chunks> {
  if (!isMbox(await reader.peek(LONGEST_OPENING))) return yield reader;
  while (!(await reader.isAtEnd())) {
    const mail = new ChunkReader(untilNextMail(reader));
    yield mail;
    await drain(mail);
  }
}
