import type { Chunks } from './chunks';

/** Rewrites LF and CRLF alike, also where a chunk ends between the two. */
export class LineEnds {
  private held = '';

  constructor(private readonly ending: '\n' | '\r\n') {}

  update(chunk: Buffer): Buffer {
    const text = this.held + chunk.toString('latin1');
    this.held = text.endsWith('\r') ? '\r' : '';
    return Buffer.from(
      text.slice(0, text.length - this.held.length).replace(/\r?\n/g, this.ending),
      'latin1',
    );
  }

  final(): Buffer {
    return Buffer.from(this.held);
  }
}

export async function* withLineEnds(text: Chunks, ending: '\n' | '\r\n'): AsyncGenerator<Buffer> {
  const ends = new LineEnds(ending);
  for await (const chunk of text) yield ends.update(chunk);
  yield ends.final();
}

/** Text as this system keeps it, which is how gpg writes out a message marked as text. */
export function withNativeLineEnds(text: Chunks): Chunks {
  return withLineEnds(text, process.platform === 'win32' ? '\r\n' : '\n');
}

/** Without the spaces, tabs and returns at its end, which a clear-text signature does not cover. */
export function trimLineEnd(line: string): string {
  let end = line.length;
  while (end > 0 && ' \t\r'.includes(line.charAt(end - 1))) end--;
  return line.slice(0, end);
}
