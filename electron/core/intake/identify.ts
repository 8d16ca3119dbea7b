import { hasCode } from '../../../shared/errors';
import type { Coverage } from '../../../shared/messages';
import { MESSAGE_LIMITS } from '../message/limits';
import { chain } from '../streams/chunks';
import type { Identify } from './mail/parts';
import { mayBeMail, readMails } from './mail/read-mails';
import { type Identity, identityOf, type PgpKind, sniff, type Sniffed } from './sniff';

/** What the head of an input tells. */
export interface Survey {
  kind: PgpKind | null;
  /** The input as plain text or packets. */
  sniffed: Sniffed;
  /** Whether it is a mail with a message in one of its parts. */
  isMailed: boolean;
  /** Of a mail of several parts whose armor stands in none of them. */
  coverage: Coverage | null;
}

/** `depth` counts the mails around the input. */
export async function surveyHead(head: Buffer, depth: number): Promise<Survey> {
  const sniffed = sniff(head);
  const plain: Survey = { kind: sniffed.kind, sniffed, isMailed: false, coverage: null };
  if (depth >= MESSAGE_LIMITS.nesting || !mayBeMail(head)) return plain;
  try {
    const mailed = await readMails(head, chain(head), identifyAt(depth + 1));
    await mailed?.spool.dispose();
    if (mailed?.message) return { ...plain, kind: mailed.message.kind, isMailed: true };
    return { ...plain, coverage: mailed?.isComposite ? mailed.coverage : null };
  } catch (error) {
    if (!hasCode(error, 'limit')) throw error;
    // Reading it meets the limit again, and reports it.
    return { ...plain, kind: plain.kind === 'signature' ? 'signed' : plain.kind, isMailed: true };
  }
}

export function identifyAt(depth: number): Identify {
  return async (head): Promise<Identity> => {
    const { kind, sniffed, isMailed } = await surveyHead(head, depth);
    return identityOf(head, isMailed ? { kind } : sniffed);
  };
}

/** What an input holds, judged by its first `HEAD_BYTES`. */
export async function kindOf(head: Buffer): Promise<PgpKind | null> {
  return (await surveyHead(head, 0)).kind;
}
