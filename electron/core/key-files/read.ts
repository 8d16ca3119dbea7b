import { KeygroveError, toFailure } from '../../../shared/errors';
import type { KeyFileFormat } from '../../../shared/key-formats';
import { decodeText } from '../base/decode-text';
import { damaged } from './material';
import { readOpenSshPrivateKey } from './openssh';
import { readEncryptedPkcs8, readPemPrivateKey, readPemPublicKey } from './pem';
import { readPublicLine } from './public-lines';
import { readSshPublicKey, unsupportedSshType } from './ssh-wire';
import { cleanComment, type FileKey, publicFileKey } from './types';

export interface KeyFile {
  keys: FileKey[];
  /** What could not be read, each with its cause and the way out. */
  problems: string[];
  /** Whether it has nothing but lines of public keys, so that another line can be added. */
  isList: boolean;
  /** Whether it has a private key, readable or not. */
  hasPrivateKey: boolean;
  /** That of its first key block, or else of its lines. */
  format: KeyFileFormat;
}

export const KEY_FILE_BYTES = 16 * 1024 * 1024;
/** A 16,384-bit key that was wrapped at 60 columns has this many lines. */
const MOST_WRAPPED_LINES = 50;
const MOST_LINES = 100_000;
const MOST_PROBLEMS = 100;
const BOUNDARY = /(-{4,5} ?(?:BEGIN|END) [A-Z0-9 ]{3,40}?(?: ----|-----))/;

const FORMATS: Record<string, KeyFileFormat> = {
  'RSA PRIVATE KEY': 'pkcs1',
  'RSA PUBLIC KEY': 'pkcs1',
  'EC PRIVATE KEY': 'sec1',
  'PRIVATE KEY': 'pkcs8',
  'ENCRYPTED PRIVATE KEY': 'pkcs8',
  'PUBLIC KEY': 'spki',
  'SSH2 PUBLIC KEY': 'rfc4716',
};

interface Block {
  label: string;
  line: number;
  lines: string[];
  isClosed: boolean;
}

function unsupported(what: string, hint: string): KeygroveError {
  return new KeygroveError('unsupported', `It is ${what}, which is not supported.`, hint);
}

/** Header names in lower case, and the data. RFC 4716 continues a header with a backslash. */
function readBody({ lines, isClosed, label }: Block): { headers: Map<string, string>; data: Buffer } {
  if (!isClosed) throw damaged(`its "END ${label}" line is missing`);
  const headers = new Map<string, string>();
  let encoded = '';
  for (const line of lines.join('\n').replaceAll('\\\n', '').split('\n')) {
    const [, name, value = ''] = /^([\w-]+):(.*)$/.exec(line) ?? [];
    if (name) headers.set(name.toLowerCase(), value.trim());
    else encoded += line.replace(/\s/g, '');
  }
  if (!/^[A-Za-z0-9+/]+={0,2}$/.test(encoded)) throw damaged('its key data is not base64');
  return { headers, data: Buffer.from(encoded, 'base64') };
}

type Body = ReturnType<typeof readBody>;

const READERS = new Map<string, (body: Body) => FileKey>([
  ['OPENSSH PRIVATE KEY', ({ data }) => readOpenSshPrivateKey(data)],
  ['RSA PRIVATE KEY', ({ data, headers }) => readPemPrivateKey(data, 'pkcs1', headers.get('dek-info'))],
  ['EC PRIVATE KEY', ({ data, headers }) => readPemPrivateKey(data, 'sec1', headers.get('dek-info'))],
  ['PRIVATE KEY', ({ data, headers }) => readPemPrivateKey(data, 'pkcs8', headers.get('dek-info'))],
  ['ENCRYPTED PRIVATE KEY', ({ data }) => readEncryptedPkcs8(data)],
  ['PUBLIC KEY', ({ data }) => readPemPublicKey(data, 'spki')],
  ['RSA PUBLIC KEY', ({ data }) => readPemPublicKey(data, 'pkcs1')],
  [
    'SSH2 PUBLIC KEY',
    ({ data, headers }) =>
      publicFileKey(
        readSshPublicKey(data),
        cleanComment((headers.get('comment') ?? '').replace(/^"(.*)"$/, '$1')),
      ),
  ],
]);

/** null for a block that is no key, such as a certificate or curve parameters beside one. */
function readBlock(block: Block): FileKey | null {
  if (block.label.startsWith('DSA P') && block.label.endsWith('KEY')) throw unsupportedSshType('ssh-dss');
  if (block.label === 'SSH2 ENCRYPTED PRIVATE KEY')
    throw unsupported('an ssh.com private key', 'Convert it with "ssh-keygen -i -f FILE > NEW".');
  return READERS.get(block.label)?.(readBody(block)) ?? null;
}

function refuseOtherFormats(text: string): void {
  if (/^PuTTY-User-Key-File-\d+:/m.test(text)) {
    throw unsupported(
      'a PuTTY key file (.ppk)',
      'Convert it with "puttygen FILE -O private-openssh -o NEW", or in PuTTYgen with Conversions, Export OpenSSH key.',
    );
  }
  if (text.startsWith('SSH PRIVATE KEY FILE FORMAT 1.1'))
    throw unsupported('a key for SSH protocol 1', 'Make a new key with "ssh-keygen -t ed25519".');
}

/** Undoes what mail, chat and configuration files do to a key: quoting, indenting, "\n" for line ends. */
function plainLines(bytes: Buffer): string[] {
  let [prefix, isContinued] = ['', false];
  return decodeText(bytes)
    .replace(/[\u00a0\u2007\u202f]/g, ' ')
    .replace(/[\u200b\ufeff\0\x1a]/g, '')
    .split('\n', MOST_LINES + 1)
    .map((line) => {
      // In a continued header, a space after the prefix belongs to the text.
      if (!isContinued || !line.startsWith(prefix)) prefix = /^[\s>|]*/.exec(line)?.[0] ?? '';
      isContinued = line.endsWith('\\');
      return line.slice(prefix.length).trimEnd();
    });
}

/** The blocks, and the lines outside them by their numbers. A block may lie on one line, as in JSON. */
function splitText(lines: readonly string[]): { blocks: Block[]; outside: number[] } {
  const [blocks, outside] = [[] as Block[], [] as number[]];
  for (const [index, line] of lines.entries()) {
    const pieces = line.split(BOUNDARY);
    if (pieces.length === 1 && blocks.at(-1)?.isClosed !== false) outside.push(index);
    for (const [place, piece] of pieces.entries()) {
      const open = blocks.at(-1)?.isClosed === false ? blocks.at(-1) : undefined;
      const label = place % 2 === 1 ? /BEGIN (.+?) ?-/.exec(piece)?.[1] : undefined;
      if (label) blocks.push({ label, line: index + 1, lines: [], isClosed: false });
      else if (open && place % 2 === 1) open.isClosed = true;
      else if (open)
        for (const part of pieces.length > 1 ? piece.split(/(?:\\r)?\\n/) : [piece]) open.lines.push(part);
    }
  }
  return { blocks, outside };
}

/** Every SSH and PEM key in a file. It never throws: what is whole is returned, and the rest is named. */
export function readKeyFile(bytes: Buffer): KeyFile {
  const lines = plainLines(bytes);
  const { blocks, outside } = splitText(lines);
  const found: { line: number; outcome: FileKey | string }[] = [];
  let failures = 0;
  const attempt = (line: number, read: () => FileKey | null | void): void => {
    if (failures >= MOST_PROBLEMS) return;
    try {
      const outcome = read();
      if (outcome) found.push({ line, outcome });
    } catch (error) {
      const { message, hint = '' } = toFailure(error);
      found.push({ line, outcome: `${message} ${hint}`.trim() });
      if (++failures === MOST_PROBLEMS)
        found.push({ line, outcome: `Reading stopped after ${MOST_PROBLEMS} problems.` });
    }
  };
  attempt(1, () => refuseOtherFormats(lines.join('\n')));
  const isOtherFormat = found.length > 0;
  for (const block of blocks) attempt(block.line, () => readBlock(block));
  for (const index of isOtherFormat ? [] : outside)
    attempt(index + 1, () =>
      readPublicLine(lines[index] ?? '', () => lines.slice(index + 1, index + MOST_WRAPPED_LINES)),
    );
  if (lines.length > MOST_LINES && found.length > 0)
    found.push({ line: MOST_LINES, outcome: `Reading stopped at the limit of ${MOST_LINES} lines.` });
  if (found.length === 0 && blocks.some(({ label }) => label === 'CERTIFICATE')) {
    const hint = 'Take its public key out with "openssl x509 -in FILE -pubkey -noout".';
    found.push({ line: 1, outcome: `It is an X.509 certificate, not a key. ${hint}` });
  }
  return {
    keys: found.flatMap(({ outcome }) => (typeof outcome === 'string' ? [] : outcome)),
    problems: found.flatMap(({ line, outcome }) =>
      typeof outcome === 'string' ? `${found.length > 1 ? `Line ${line}: ` : ''}${outcome}` : [],
    ),
    isList:
      blocks.length === 0 &&
      !isOtherFormat &&
      (found.length > 0 || lines.every((line) => /^(#|$)/.test(line))),
    format: blocks.flatMap(({ label }) => FORMATS[label] ?? [])[0] ?? 'openssh',
    hasPrivateKey: isOtherFormat || blocks.some(({ label }) => label.includes('PRIVATE')),
  };
}
