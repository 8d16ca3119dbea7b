/** The files in private-keys-v1.d: a bare S-expression, or "Name: value" lines with one under "Key". */
import { KeygroveError } from '../../../shared/errors';
import { padLeft, stripLeadingZeros } from '../base/bytes';
import { decodeUtf8OrLatin1 } from '../base/decode-text';
import { isRsa } from '../crypto/algorithms';
import { findArmorBlocks } from '../intake/armor/blocks';
import { publicKeyFromNumbers, unsupportedCurve } from '../key-files/material';
import { findList, findValue, parseSexp, type Sexp } from '../key-files/sexp';
import { fieldOf, type PublicKey } from '../pgp/public-key';

export interface AgentFile {
  /** The list that starts with the algorithm's name. */
  parameters: Sexp[];
  /** The other items of the extended format, by lower-case name. */
  items: Map<string, string>;
  comment: string | null;
}

const SSH_CURVES: Record<string, string> = {
  '1.2.840.10045.3.1.7': 'nistp256',
  '1.3.132.0.34': 'nistp384',
  '1.3.132.0.35': 'nistp521',
  '1.3.6.1.4.1.11591.15.1': 'ed25519',
};

export function damagedKeyFile(cause: string): KeygroveError {
  return new KeygroveError('malformed', `The key file is damaged: ${cause}.`);
}

export function textOf(atom: Sexp | null | undefined): string {
  return Buffer.isBuffer(atom) ? atom.toString('latin1') : '';
}

/** A line that starts with a blank goes on with the one before. Values hold raw bytes, so this is not UTF-8. */
function parseItems(bytes: Buffer): Map<string, string> {
  const lines = bytes
    .toString('latin1')
    .replace(/^\xef\xbb\xbf/, '')
    .replace(/[ \t\r]*\n/g, '\n')
    .replace(/\n+[ \t]/g, '')
    .split('\n');
  const pairs = lines.map((line) => /^([a-z][a-z0-9-]*):[ \t]*(.*)$/is.exec(line));
  return new Map(
    pairs.flatMap((pair) => (pair ? [[pair[1]?.toLowerCase() ?? '', pair[2] ?? ''] as const] : [])),
  );
}

export function parseAgentFile(bytes: Buffer): AgentFile {
  const isBare = textOf(bytes.subarray(0, 1)) === '(';
  const items = isBare ? new Map<string, string>() : parseItems(bytes);
  const text = items.get('key');
  const source = isBare ? bytes : text ? Buffer.from(text, 'latin1') : findArmorBlocks(bytes)[0]?.data;
  if (!source) throw damagedKeyFile('it has no key in it');
  const whole = parseSexp(source);
  const [kind, parameters] = whole;
  if (!textOf(kind).endsWith('private-key') || !Array.isArray(parameters))
    throw damagedKeyFile('it has no private key in it');
  items.delete('key');
  const comment = findValue(whole, 'comment') ?? Buffer.from(items.get('label') ?? '', 'latin1');
  return { parameters, items, comment: decodeUtf8OrLatin1(comment) || null };
}

export function numberIn(parameters: Sexp, name: string): Buffer {
  const value = findValue(parameters, name);
  if (!value) throw damagedKeyFile(`its number "${name}" is missing`);
  return value;
}

/** Curve25519 points come with and without a 0x40 in front. */
function labelNumber(number: Buffer): string {
  const bare = number.length === 33 && number[0] === 0x40 ? number.subarray(1) : number;
  return stripLeadingZeros(bare).toString('hex');
}

/** The one public number that tells keys apart. It matches `publicNumberOf`, also where no keygrip is known. */
export function publicNumberIn({ parameters }: AgentFile): string {
  const name = { rsa: 'n', dsa: 'y', elg: 'y', 'openpgp-elg': 'y' }[textOf(parameters[0])] ?? 'q';
  return labelNumber(numberIn(parameters, name));
}

export function publicNumberOf({ algorithmId, curve, fields }: PublicKey): string {
  return labelNumber(fieldOf(fields, curve || isRsa(algorithmId) ? 0 : fields.length - 1));
}

export function isOnCard({ parameters }: AgentFile): boolean {
  return findList(parameters, 'shadowed') !== null;
}

/** For an SSH key that no OpenPGP key holds. */
export function sshKeyIn({ parameters }: AgentFile): PublicKey {
  const algorithm = textOf(parameters[0]);
  if (algorithm === 'rsa')
    return publicKeyFromNumbers({ kind: 'rsa', n: numberIn(parameters, 'n'), e: numberIn(parameters, 'e') });
  const named = textOf(findValue(parameters, 'curve'));
  if (!named)
    throw new KeygroveError(
      'unsupported',
      `It is a ${algorithm.toUpperCase()} key, which OpenSSH has dropped.`,
    );
  const curve = SSH_CURVES[named] ?? named.toLowerCase().replace('nist p-', 'nistp');
  const point = numberIn(parameters, 'q');
  if (curve === 'ed25519')
    return publicKeyFromNumbers({ kind: 'ed25519', point: padLeft(point, 32).subarray(-32) });
  if (!curve.startsWith('nistp')) throw unsupportedCurve(named);
  return publicKeyFromNumbers({ kind: 'ecdsa', curve, point });
}
