/** Hashes a clear-signed text, and finds what saving or copying did to it. */
import { isUtf8 } from 'node:buffer';
import { HASHES } from '../crypto/algorithms';
import { hashDetached, type HashedSignature } from '../message/data-signatures';
import { CLEARTEXT_HEADER } from '../message/write-cleartext';
import type { Signature } from '../pgp/signature';
import { chain, type Chunks, withoutTail } from '../streams/chunks';
import { trimLineEnd, withLineEnds } from '../streams/line-ends';
import type { Spool } from '../streams/spool';
import { fromEntities, fromQuotedPrintable, type Unwrap } from './armor/wrappings';

/** Only what is not UTF-8 counts as Latin-1, so that garbled letters never pass for another encoding. */
const isLatin1 = (text: string): boolean =>
  !/[\u0100-\uffff]/.test(text) && !isUtf8(Buffer.from(text, 'latin1'));

const toUtf8: Unwrap = (text) => Buffer.from(text).toString('latin1');

const fromUtf8: Unwrap = (text) => Buffer.from(text, 'latin1').toString();

/**
 * What saving and copying do to a text, each with its name. Another encoding of all of it has none, since
 * that changes no letter. Any is safe to try: whichever text verifies is the one given out.
 */
const CHANGES: readonly [undo: Unwrap, repair: string | null][] = [
  [(text): string => (isLatin1(text) ? toUtf8(text) : text), null],
  [(text): string => (isLatin1(fromUtf8(text)) ? fromUtf8(text) : text), null],
  [(text): string => text.replace(/^\n/, ''), 'an added blank line'],
  [(text): string => `\n${text}`, 'a lost blank line'],
  [(text): string => text.replace(/\n\n$/, '\n'), 'an added blank line'],
  [(text): string => text.replaceAll('\n\n', '\n').replace(/^Hash: .*\n\n/, ''), 'doubled line breaks'],
  [(text): string => text.replace(/^(?:[\w-]{1,40}:.*\n){1,20}\n/, ''), 'armor headers other than Hash'],
  [(text): string => text.replace(/\xc2?\xa0/g, ' '), 'non-breaking spaces'],
  [(text): string => text.replaceAll('\0', ''), 'NUL bytes'],
  [toUtf8, 'garbled letters'],
  [fromUtf8, 'garbled letters'],
  [fromEntities, 'HTML entities'],
  [fromQuotedPrintable, 'quoted-printable escapes'],
];

export interface HashedText {
  hashed: HashedSignature[];
  text: Chunks;
  /** What had to be undone, where that dropped or altered content. */
  repair?: string | null;
}

/** Before version 6, every signer names its hash in a header, and gpg and sqop need it there. */
export function namesEveryHash(names: ReadonlySet<string>, signatures: readonly Signature[]): boolean {
  return signatures.every(({ version, hashId }) => {
    const label = HASHES[hashId]?.label;
    return version === 6 || label === undefined || names.has(label);
  });
}

function prefixFits({ signature, digest }: HashedSignature): boolean {
  return digest?.subarray(0, 2).equals(signature.digestPrefix) ?? false;
}

/** Hashes the text in `spool`, whose every line ends in "\n". Returns the text as its signer meant it. */
export async function hashCleartext(spool: Spool, signatures: readonly Signature[]): Promise<HashedText> {
  const { whole } = spool;
  const signed = (text: Chunks): Chunks => (whole?.length === 0 ? text : withoutTail(text, Buffer.alloc(1)));
  const read = async (text: () => Chunks): Promise<HashedText> => ({
    // Whatever a signature's type, clear text is hashed with CRLF (RFC 9580, 7.1).
    hashed: await hashDetached(signatures, withLineEnds(signed(text()), '\r\n'), CLEARTEXT_HEADER),
    text: signatures.every(({ version }) => version === 6) ? signed(text()) : text(),
  });
  const asItCame = await read(() => spool.replay());
  if (!whole?.length || asItCame.hashed.some(prefixFits)) return asItCame;
  const held = whole.toString('latin1');
  for (const [undo, repair] of CHANGES) {
    const undone = undo(held);
    if (undone === held) continue;
    const text = Buffer.from(undone.split('\n').map(trimLineEnd).join('\n') || '\n', 'latin1');
    const repaired = await read(() => chain(text));
    if (repaired.hashed.some(prefixFits)) return { ...repaired, repair };
  }
  return asItCame;
}
