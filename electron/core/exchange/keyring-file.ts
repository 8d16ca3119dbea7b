/** Merges the keyring's keys into a keyring file. It only ever adds packets to what the file holds. */
import { KeygroveError } from '../../../shared/errors';
import type { Context } from '../context';
import { armor } from '../pgp/armor';
import {
  mergeCertificates,
  packetsOf,
  primaryKeyOf,
  serializeCertificate,
  serializeSecretKey,
} from '../pgp/certificate';
import { joinPackets } from '../pgp/packets';
import { combineKeyrings, type ParsedKey, type ParsedKeyring, parseKeyring } from '../pgp/parse-keyring';
import { isSecretPacket } from '../pgp/public-key';
import { holdsSecret, protectionOf } from '../pgp/secret-key';
import { type ExportOptions, keyForExport } from './export-keys';
import { describeGrowth } from './import-certificate';
import { readKeyringBytes } from './read-keyring';
import { EditableText } from './write-file';

export interface MergeOptions extends Omit<ExportOptions, 'armor'> {
  /** Masters to add to the file, with their secrets if `secret`. Without it, the file's own keys are updated. */
  wanted?: readonly string[];
}

export interface MergedFile {
  bytes: Buffer;
  /** What each master gains, by its fingerprint; empty where the bytes are the same. */
  changed: Map<string, string>;
}

const KEY_BLOCK =
  /^(\ufeff?)([ \t>]*)-----BEGIN PGP (PUBLIC|PRIVATE) KEY BLOCK-----[^]*?-----END PGP \3 KEY BLOCK-----/gm;

export function holdsSecrets({ keys, looseSubkeys }: ParsedKeyring): boolean {
  return (
    keys.some(({ secrets }) => secrets.size > 0) || looseSubkeys.some(({ packet }) => isSecretPacket(packet))
  );
}

/** The file's own secrets stay, under their passphrases. A sync also leaves its stubs, and its public keys public. */
function mergeKey(context: Context, held: ParsedKey, options: MergeOptions): ParsedKey {
  const { fingerprint } = held.certificate;
  const { facts, secrets: ownSecrets } = context.keyring.snapshot;
  if (!facts.has(fingerprint) || (options.wanted && !options.wanted.includes(fingerprint))) return held;
  const isAsked = options.wanted !== undefined;
  const secret = options.secret && (isAsked || (held.secrets.size > 0 && ownSecrets.has(fingerprint)));
  const ours = keyForExport(context, fingerprint, { ...options, secret });
  const certificate = mergeCertificates(held.certificate, ours.certificate);
  const secrets = new Map(held.secrets);
  for (const [key, packet] of ours.secrets) {
    const present = secrets.get(key);
    const fillsStub =
      isAsked && present && !holdsSecret(protectionOf(present)) && holdsSecret(protectionOf(packet));
    if (!present || fillsStub) secrets.set(key, packet);
  }
  const isSame =
    packetsOf(certificate).length === packetsOf(held.certificate).length &&
    [...secrets].every(([key, packet]) => held.secrets.get(key) === packet);
  return isSame ? held : { certificate, secrets };
}

function describeGains(before: ParsedKey | undefined, after: ParsedKey): string {
  if (!before) return after.secrets.size > 0 ? 'new, with its secret' : 'new';
  const gainsSecret = [...after.secrets].some(([key, packet]) => before.secrets.get(key) !== packet);
  return [
    ...describeGrowth(before.certificate, after.certificate),
    ...(gainsSecret ? ['secret key'] : []),
  ].join(', ');
}

function serialize({ looseSignatures, looseSubkeys, keys }: ParsedKeyring): Buffer {
  return Buffer.concat([
    joinPackets([
      ...looseSignatures,
      ...looseSubkeys.flatMap(({ packet, signatures }) => [packet, ...signatures]),
    ]),
    ...keys.map(({ certificate, secrets }) =>
      secrets.size > 0 ? serializeSecretKey(certificate, secrets) : serializeCertificate(certificate),
    ),
  ]);
}

function toArmor(keyring: ParsedKeyring): string {
  const checksum = keyring.keys.some(({ certificate }) => primaryKeyOf(certificate).version !== 6);
  return armor(holdsSecrets(keyring) ? 'PRIVATE KEY BLOCK' : 'PUBLIC KEY BLOCK', serialize(keyring), {
    checksum,
  });
}

function cannotRewrite(cause: string): KeygroveError {
  return new KeygroveError(
    'damaged',
    `It was not rewritten, since ${cause}`,
    'Export the keys to a new file.',
  );
}

/** The file keeps its form: binary, or armor blocks with the text around them. */
export function mergeIntoKeyringFile(context: Context, bytes: Buffer, options: MergeOptions): MergedFile {
  const whole = readKeyringBytes(bytes);
  const changed = new Map<string, string>();
  const present = new Set(whole.keys.map(({ certificate }) => certificate.fingerprint));
  const added = (options.wanted ?? [])
    .filter((fingerprint) => !present.has(fingerprint))
    .map((fingerprint) => keyForExport(context, fingerprint, options))
    .map(({ certificate, secrets }) => ({ certificate, secrets: new Map(secrets) }));
  const merged = (part: ParsedKeyring, more: ParsedKey[]): ParsedKeyring | null => {
    const keys = [...part.keys.map((key) => mergeKey(context, key, options)), ...more];
    const gaining = keys.filter((key, index) => key !== part.keys[index]);
    for (const key of gaining)
      changed.set(key.certificate.fingerprint, describeGains(part.keys[keys.indexOf(key)], key));
    return gaining.length > 0 ? { ...part, keys } : null;
  };
  const result = merged(whole, added);
  if (!result) return { bytes, changed };
  if (whole.problems.length > 0) throw cannotRewrite(`a part of it would be lost. ${whole.problems[0]}`);
  const binary = parseKeyring(bytes);
  if (binary.problems.length === 0 && binary.keys.length === whole.keys.length)
    return { bytes: serialize(result), changed };

  const file = new EditableText(bytes);
  const blocks = [...file.text.matchAll(KEY_BLOCK)].map(([block]) => readKeyringBytes(Buffer.from(block)));
  if (combineKeyrings(blocks).keys.length !== whole.keys.length)
    throw cannotRewrite('its keys lie inside a mail or a web page.');
  // Some programs read only one block, so new keys join the last one where its kind fits.
  const last = blocks.at(-1);
  const joins = last !== undefined && holdsSecrets(last) === options.secret;
  let index = 0;
  const text = file.text.replace(KEY_BLOCK, (block, mark: string, indent: string) => {
    const part = blocks[index++];
    const renewed = part && merged(part, part === last && joins ? added : []);
    const lines = renewed && toArmor(renewed).trimEnd().split('\n');
    return lines ? mark + lines.map((line) => indent + line).join(file.lineEnd) : block;
  });
  const rest = !joins && added.length > 0 && toArmor({ ...combineKeyrings([]), keys: added });
  return { bytes: file.encode(rest ? file.withLines(rest, text) : text), changed };
}
