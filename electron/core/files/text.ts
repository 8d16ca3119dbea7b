import { KeygroveError } from '../../../shared/errors';
import type { MessageReport } from '../../../shared/messages';
import { decodeText, detectEncoding } from '../base/decode-text';
import { Incoming } from '../intake/incoming';
import { MESSAGE_LIMITS } from '../message/limits';
import type { Context } from '../secrets/context';
import { chain, collect } from '../streams/chunks';
import { BadSignature, openMessage, type OpenOptions } from './opening';
import type { Plan } from './plan';

/** Opens a message that is small enough to hold whole. */
export async function decryptBytes(
  context: Context,
  message: Buffer,
  options: OpenOptions = {},
): Promise<{ content: Buffer; report: MessageReport }> {
  const { content, report } = openMessage(context, await Incoming.open(chain(message)), 'the text', options);
  return { content: await collect(content, MESSAGE_LIMITS.textBytes, 'The content'), report };
}

export interface OpenedText {
  /** null where it is withheld for a bad signature. */
  text: string | null;
  report: MessageReport;
}

export async function openText(
  context: Context,
  message: string,
  options: OpenOptions = {},
): Promise<OpenedText> {
  try {
    const { content, report } = await decryptBytes(context, Buffer.from(message), options);
    if (detectEncoding(content) !== 'utf-8' || !content.includes(0))
      return { text: decodeText(content), report };
    throw new KeygroveError(
      'unsupported',
      'The message holds a file, not text.',
      'Save it as a file, and drop that on the window.',
    );
  } catch (error) {
    if (error instanceof BadSignature) return { text: null, report: error.report };
    throw error;
  }
}

/** The plan must write armor. */
export async function protectText(plan: Plan, text: string): Promise<string> {
  return (await collect(plan.write(chain(Buffer.from(text)), ''))).toString();
}
