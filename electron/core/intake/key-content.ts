/** A file named for import, sync or export: what it holds, judged by its content. */
import { KeygroveError, systemCode, toFailure } from '../../../shared/errors';
import { decodeText } from '../base/decode-text';
import { KEY_LIMITS } from '../base/limits';
import { KEY_FILE_BYTES, type KeyFile, readKeyFile } from '../key-files/read';
import { Tag, tagOf } from '../pgp/packets';
import type { ParsedKeyring } from '../pgp/parse-keyring';
import { looksLikeKeyFile } from './key-file-marks';
import { readUserFile } from './read-file';
import { readKeyringBytes } from './read-keyring';

/** A text can hold both kinds. */
export interface Content {
  keyring: ParsedKeyring | null;
  keyFile: KeyFile | null;
}

const KEY_PACKETS: readonly number[] = [Tag.publicKey, Tag.secretKey, Tag.publicSubkey, Tag.secretSubkey];

/** Spares a large armored keyring the search for SSH and PEM keys. */
const KEY_FILE_HINT = /-\s?BEGIN\s(?!PGP)|ssh-|ecdsa-|PuTTY-|SSH PRIVATE/;

export function nameOfFile(path: string): string {
  return path === '-' ? 'Standard input' : path;
}

/** null where there is no such file. */
export function readIfExists(path: string): Promise<Buffer | null> {
  return readUserFile(path, KEY_LIMITS.keyringFileBytes).catch((error: unknown) => {
    if (systemCode(error) === 'ENOENT') return null;
    throw error;
  });
}

export function isBlank(bytes: Buffer): boolean {
  return bytes.length < 1024 && decodeText(bytes).trim() === '';
}

/** Throws where the bytes hold no keys of any kind. */
export function contentOf(bytes: Buffer): Content {
  const isSmall = bytes.length <= KEY_FILE_BYTES;
  const isBinaryKeyring =
    KEY_PACKETS.includes(tagOf(bytes[0] ?? 0) ?? 0) && bytes.subarray(0, 4096).includes(0);
  const text = isSmall && !isBinaryKeyring ? decodeText(bytes) : '';
  const read = KEY_FILE_HINT.test(text) ? readKeyFile(bytes) : null;
  const keyFile = read && read.keys.length + read.problems.length > 0 ? read : null;
  if (keyFile && !text.includes('BEGIN PGP ')) return { keyring: null, keyFile };
  try {
    return { keyring: readKeyringBytes(bytes), keyFile };
  } catch (error) {
    if (keyFile) return { keyring: null, keyFile };
    if (!isSmall && looksLikeKeyFile(bytes.subarray(0, 65_536)))
      throw new KeygroveError(
        'limit',
        `It is larger than ${KEY_FILE_BYTES / 2 ** 20} MiB, the limit for key files.`,
      );
    if (toFailure(error).message !== 'It holds no OpenPGP keys.') throw error;
    throw new KeygroveError('malformed', 'It holds no OpenPGP keys, and no SSH or PEM keys.');
  }
}

/** One line that names the file, the cause and the way out. */
export function problemWith(path: string, error: unknown): string {
  const { message, hint = '' } = toFailure(error);
  return `${message.includes(nameOfFile(path)) ? '' : `${nameOfFile(path)}: `}${message} ${hint}`.trim();
}

/** `contentOf` for a file that is to be added to: it may hold no keys, or be a list with only comments. */
export function contentOrList(bytes: Buffer): Content {
  try {
    return contentOf(bytes);
  } catch {
    const commentsOnly = readKeyFile(bytes);
    return { keyring: null, keyFile: commentsOnly.isList ? commentsOnly : null };
  }
}

/** Throws where the file cannot be read, or holds no keys of any kind. */
export async function readKeyContent(
  path: string,
  limit: number = KEY_LIMITS.keyringFileBytes,
): Promise<Content> {
  return contentOf(await readUserFile(path, limit));
}
