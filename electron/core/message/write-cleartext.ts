import { KeygroveError } from '../../../shared/errors';
import { toUtf8Stream } from '../base/decode-text';
import { HASHES } from '../crypto/algorithms';
import { armor } from '../pgp/armor';
import { SignatureType } from '../pgp/signature';
import { ChunkReader, type Chunks } from '../streams/chunks';
import { trimLineEnd } from '../streams/line-ends';
import { Signers, type Signing } from './write-message';

/** What a version 5 signature hashes in place of a literal packet's header. */
export const CLEARTEXT_HEADER = Buffer.from('t\0\0\0\0\0');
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
