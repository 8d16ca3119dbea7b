import { isUtf8 } from 'node:buffer';
import { KeygroveError } from '../../../../shared/errors';
import { toUtf8Stream } from '../../text/decode';
import { HASHES } from '../algorithms';
import { armor } from '../armor';
import { type Signature, SignatureType } from '../signature';
import { trimLineEnd } from './armor-scanner';
import { chain, ChunkReader, type Chunks, withoutTail } from './chunks';
import { hashDetached, type HashedSignature } from './data-signatures';
import { withLineEnds } from './line-ends';
import type { Spool } from './spool';
import { fromEntities, fromQuotedPrintable, type Unwrap } from './wrappings';
import { Signers, type Signing } from './write-message';

/** What a version 5 signature hashes in place of a literal packet's header. */
const CLEARTEXT_HEADER = Buffer.from('t\0\0\0\0\0');
/** gpg cannot verify a longer one. */
const LONGEST_LINE = 19_990;

function notClearSignable(cause: string): KeygroveError {
  return new KeygroveError(
    'invalid-argument',
    `It cannot be signed as clear text: ${cause}.`,
    'Make a detached or an inline signature instead.',
  );
}

/** Batches of lines without their ends. The last line is what follows the last line break. */
async function* linesIn(text: Chunks): AsyncGenerator<string[]> {
  let partial = '';
  for await (const chunk of text) {
    if (chunk.includes(0)) throw notClearSignable('it is not text');
    const lines = (partial + chunk.toString('latin1')).split('\n');
    if (lines.some(({ length }) => length > LONGEST_LINE))
      throw notClearSignable(`a line is longer than ${LONGEST_LINE} bytes`);
    partial = lines.pop() ?? '';
    yield lines;
  }
  yield [partial];
}

/**
 * RFC 9580, 7. The line break before the signature is not signed. gpg takes the text's last one for
 * it and gives it back on reading; version 6 programs add one, and we do as each does.
 */
export async function* writeCleartext(data: Chunks, signing: Signing): AsyncGenerator<Buffer> {
  const isVersion6 = signing.signers.every(({ key }) => key.version === 6);
  const signers = new Signers(signing, SignatureType.text);
  const reader = new ChunkReader(data);
  const header = isVersion6 ? '' : `Hash: ${HASHES[signing.hashId]?.label}\n`;
  yield Buffer.from(`-----BEGIN PGP SIGNED MESSAGE-----\n${header}\n`);
  let separator = '';
  const write = (lines: string[]): Buffer => {
    if (lines.length > 0) {
      signers.update(Buffer.from(separator + lines.map(trimLineEnd).join('\r\n'), 'latin1'));
      separator = '\r\n';
    }
    const escaped = lines.map((line) => `${/^(?:-|From )/.test(line) ? '- ' : ''}${line}\n`);
    return Buffer.from(escaped.join(''), 'latin1');
  };
  let last: string[] = [];
  for await (const lines of linesIn(toUtf8Stream(await reader.peek(16), reader))) {
    yield write(last);
    last = lines;
  }
  if (isVersion6 || last[0] !== '' || separator === '') yield write(last);
  yield Buffer.from(armor('SIGNATURE', await signers.finish(CLEARTEXT_HEADER), { checksum: !isVersion6 }));
}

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
