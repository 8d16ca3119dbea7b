import { KeygroveError } from '../../../../shared/errors';
import { toUtf8Stream } from '../../text/decode';
import { type ArmorEvent, ArmorScanner } from './armor-scanner';
import { type Chunks, piecesOf } from './chunks';
import type { Unwrap } from './wrappings';

const LONGEST_HELD_TEXT = 1024 * 1024;

export function damagedArmor(cause: string): KeygroveError {
  return new KeygroveError(
    'damaged',
    `The armor is damaged: ${cause}.`,
    'Copy the whole block again, from its BEGIN line to its END line.',
  );
}

/** The blocks of an armored stream, one after the other. */
export class ArmorReader {
  private readonly scanner = new ArmorScanner();
  private readonly events: AsyncIterator<ArmorEvent>;
  private begun = 0;

  /** `head` is the start of `text`, which goes on after it. */
  constructor(head: Buffer, text: Chunks, unwrap: Unwrap) {
    this.events = this.scan(toUtf8Stream(head, text), unwrap, head.length);
  }

  get hasOuterText(): boolean {
    return this.scanner.hasOuterText;
  }

  /** The data of the block with `position` BEGIN lines before it. Positions only go up. */
  async *block(position: number): AsyncGenerator<Buffer> {
    for (let step = await this.events.next(); !step.done; step = await this.events.next()) {
      const event = step.value;
      if (event.type === 'begin') this.begun++;
      if (this.begun <= position) continue;
      if (event.type === 'end') return;
      if (event.type === 'damage') throw damagedArmor(event.cause);
      if (event.type === 'data') yield* piecesOf(event.bytes);
    }
    throw damagedArmor('it is cut short, and its signature is missing');
  }

  /** Reads to the end, so that `hasOuterText` is final. */
  async skipRest(): Promise<void> {
    while (!(await this.events.next()).done);
  }

  /** The head is unwrapped in one piece, as it was when the reading was chosen; the rest by whole lines. */
  private async *scan(text: Chunks, unwrap: Unwrap, headBytes: number): AsyncGenerator<ArmorEvent> {
    let [held, wanted] = ['', headBytes + 1];
    for await (const chunk of text) {
      held += chunk.toString('latin1');
      if (held.length < wanted) continue;
      const end = held.lastIndexOf('\n') + 1 || (held.length > LONGEST_HELD_TEXT ? held.length : 0);
      yield* this.scanner.push(unwrap(held.slice(0, end)));
      [held, wanted] = [held.slice(end), 0];
    }
    yield* this.scanner.push(unwrap(held));
    yield* this.scanner.finish();
  }
}
