import { KeygroveError } from '../../../../shared/errors';
import { toUtf8Stream } from '../../base/decode-text';
import { type Chunks, piecesOf } from '../../streams/chunks';
import { type ArmorEvent, ArmorScanner } from './scanner';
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
  /** Whether the last block read had neither a checksum nor an END line. */
  isCut = false;
  /** What the Hash headers of the last block read name. */
  hashes: ReadonlySet<string> = new Set();
  /** What had to be dropped or mended in the blocks that were read. */
  readonly repairs: string[] = [];
  private readonly scanner = new ArmorScanner();
  private readonly events: AsyncIterator<ArmorEvent>;
  private begun = 0;
  private blocksRead = 0;

  /** `head` is the start of `text`, which goes on after it. */
  constructor(head: Buffer, text: Chunks, unwrap: Unwrap) {
    this.events = this.scan(toUtf8Stream(head, text), unwrap, head.length);
  }

  /** Whether anything stood outside the blocks that were read, be it another block. */
  get hasOuterText(): boolean {
    return this.scanner.hasOuterText || this.begun > this.blocksRead;
  }

  get hasNeedlessEscape(): boolean {
    return this.scanner.hasNeedlessEscape;
  }

  /** Goes on to the next block, and returns its label; null at the end. */
  async nextBlock(): Promise<string | null> {
    for (let step = await this.events.next(); !step.done; step = await this.events.next()) {
      if (step.value.type !== 'begin') continue;
      this.begun++;
      return step.value.label;
    }
    return null;
  }

  /** The data of the present block. The checksum is left aside: messages have better checks of their own. */
  async *data(): AsyncGenerator<Buffer> {
    for (let step = await this.events.next(); !step.done; step = await this.events.next()) {
      const event = step.value;
      if (event.type === 'data') yield* piecesOf(event.bytes);
      if (event.type === 'damage') throw damagedArmor(event.cause);
      if (event.type !== 'end') continue;
      this.blocksRead++;
      this.hashes = event.hashes;
      if (event.repair) this.repairs.push(event.repair);
      this.isCut = !event.hasEndLine && event.checksum === null;
      return;
    }
  }

  /** The data of the block with `position` BEGIN lines before it. Positions only go up. */
  async *block(position: number): AsyncGenerator<Buffer> {
    while (this.begun <= position)
      if ((await this.nextBlock()) === null)
        throw damagedArmor('it is cut short, and its signature is missing');
    yield* this.data();
  }

  /** Reads to the end, so that `hasOuterText` is final. Returns how many of the blocks passed are messages. */
  async skipRest(): Promise<number> {
    let messages = 0;
    for (let label = await this.nextBlock(); label !== null; label = await this.nextBlock())
      if (label.endsWith('MESSAGE')) messages++;
    return messages;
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
