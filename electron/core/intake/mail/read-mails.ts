import type { Coverage } from '../../../../shared/messages';
import { plural } from '../../../../shared/text';
import { toUtf8Bytes, toUtf8Stream } from '../../base/decode-text';
import { ChunkReader, type Chunks } from '../../streams/chunks';
import { Spool } from '../../streams/spool';
import { coverageOf, isMime, type MailMessage, messagesIn, shortened } from './coverage';
import { isMbox, mailsIn } from './mbox';
import { type Identify, type Mail, splitMail } from './parts';

/** The one message that is read of a mail or an mbox. Whoever gets it disposes of `spool`. */
export interface Mailed {
  /** null where no part holds one. */
  message: MailMessage | null;
  /** Holds the mail that the message is in. */
  spool: Spool;
  /** Whether there is more than one part, or more than one mail. */
  isComposite: boolean;
  coverage: Coverage;
  unreadMessages: number;
}

interface Kept extends Pick<Mailed, 'message' | 'spool'> {
  mail: Mail;
  /** Its place in the mbox, from 1. */
  number: number;
}

/** What may stand before the first header: a byte-order mark, blank lines, Apple Mail's count, a quoted envelope. */
const leadOf = (head: Buffer): number =>
  /^(?:\xef\xbb\xbf)*(?:[ \t]*[\r\n])*(?:(?:\d+[ \t]*\r?|>From [^\n]*)\n)?/.exec(
    head.toString('latin1', 0, 256),
  )?.[0].length ?? 0;

/** Only spares other texts the loading of the MIME library, which decides. */
export function mayBeMail(head: Buffer): boolean {
  const whole = toUtf8Bytes(head);
  const text = whole.subarray(leadOf(whole));
  const startsWithField = /^[!-9;-~]{1,76}:/.test(text.toString('latin1', 0, 80));
  return isMbox(text) || (startsWithField && /content-t/i.test(text.toString('latin1')));
}

/** The same block as text and as HTML counts once. */
function countOthers(messages: MailMessage[], chosen: MailMessage | null): number {
  const digestOf = ({ part, signature }: MailMessage): unknown =>
    signature === undefined ? part.content?.digest : part;
  return messages.filter((message) => !chosen || digestOf(message) !== digestOf(chosen)).length;
}

/** In UTF-8, and with LF where the lines end in CR alone. */
async function* asText(head: Buffer, input: Chunks): AsyncGenerator<Buffer> {
  const hasOnlyReturns = !toUtf8Bytes(head).includes('\n');
  for await (const chunk of toUtf8Stream(head, input))
    yield hasOnlyReturns ? Buffer.from(chunk.toString('latin1').replaceAll('\r', '\n'), 'latin1') : chunk;
}

/** Reads all of `input`, which starts with `head`. null where it is no mail. */
export async function readMails(head: Buffer, input: Chunks, identify: Identify): Promise<Mailed | null> {
  const reader = new ChunkReader(asText(head, input));
  await reader.take(leadOf(await reader.peek(256)));
  const isMailbox = isMbox(await reader.peek(1024));
  let kept = null as Kept | null;
  let [count, unreadMessages] = [0, 0];
  let spare: Spool | null = null;
  try {
    for await (const text of mailsIn(reader)) {
      const spool: Spool = (spare = new Spool());
      const mail = await splitMail(text, spool, identify);
      const messages = mail.parts.slice(0, 1).flatMap(messagesIn);
      const whole = messages.find(({ part, signature }) => signature !== undefined || part.content?.isIntact);
      const message: MailMessage | null = kept?.message ? null : (whole ?? messages[0] ?? null);
      unreadMessages += countOthers(messages, message);
      count++;
      if (!kept || message) [spare, kept] = [kept?.spool ?? null, { mail, message, spool, number: count }];
      await spare?.dispose();
      spare = null;
    }
  } catch (error) {
    await Promise.all([spare?.dispose(), kept?.spool.dispose()]);
    throw error;
  }
  if (!kept || !(isMailbox || isMime(kept.mail))) {
    await kept?.spool.dispose();
    return null;
  }
  const { mail, message, spool, number } = kept;
  const { covered, uncovered } = coverageOf(mail, message);
  const coverage =
    count > 1
      ? {
          covered: `${covered}, in mail ${number} of ${count}`,
          uncovered: [`${plural(count - 1, 'other mail')} in the file`, ...shortened(uncovered)],
        }
      : { covered, uncovered: shortened(uncovered) };
  return { message, spool, isComposite: count > 1 || mail.parts.length > 1, coverage, unreadMessages };
}
