/** Merges the keyring's keys into a keyring file. It only ever adds packets to what the file holds. */
import { KeygroveError } from '../../../shared/errors';
import { holdsSecrets, isBinaryKeyring, readKeyringBytes, secretPacketsIn } from '../intake/read-keyring';
import { armor } from '../pgp/armor';
import {
  mergeCertificates,
  packetsOf,
  primaryKeyOf,
  serializeCertificate,
  serializeSecretKey,
} from '../pgp/certificate';
import { joinPackets, type Packet } from '../pgp/packets';
import { combineKeyrings, type ParsedKey, type ParsedKeyring } from '../pgp/parse-keyring';
import { mergeSecretCopies } from '../pgp/secret-copies';
import type { Context } from '../secrets/context';
import { describeMaster, type ExportOptions, keyForExport } from './export-keys';
import { describeGrowth } from './import-certificate';
import { isClear, warnUnprotected } from './secret-warnings';
import { EditableText, writeKeyFile } from './write-file';

export interface MergeOptions extends Omit<ExportOptions, 'armor'> {
  /** Masters to add to the file, with their secrets if `secret`. Without it, the file's own keys are updated. */
  wanted?: readonly string[];
}

export interface MergedFile {
  bytes: Buffer;
  /** What each master gains, by its fingerprint; empty where the bytes are the same. */
  changed: Map<string, string>;
  /** The masters that bring a secret without a passphrase into the file. */
  unprotected: Set<string>;
  /** Whether the file gets a real secret, and had at most stubs. */
  firstSecret: boolean;
}

const KEY_BLOCK =
  /^(\ufeff?)([ \t>]*)-----BEGIN PGP (PUBLIC|PRIVATE) KEY BLOCK-----[^]*?-----END PGP \3 KEY BLOCK-----/gm;

/** The keyring's side of a key in the file; null where it is not concerned. A sync keeps public keys public. */
export function copyFor(
  context: Context,
  held: ParsedKey,
  options: MergeOptions,
): ReturnType<typeof keyForExport> | null {
  const { fingerprint } = held.certificate;
  const { facts, secrets } = context.keyring.snapshot;
  if (!facts.has(fingerprint) || (options.wanted && !options.wanted.includes(fingerprint))) return null;
  const isAsked = options.wanted !== undefined;
  const secret = options.secret && (isAsked || (held.secrets.size > 0 && secrets.has(fingerprint)));
  return keyForExport(context, fingerprint, { ...options, secret });
}

/** The file's own secrets stay, under their passphrases. A sync also leaves its stubs. */
function mergeKey(context: Context, held: ParsedKey, options: MergeOptions): ParsedKey {
  const ours = copyFor(context, held, options);
  if (!ours) return held;
  const certificate = mergeCertificates(held.certificate, ours.certificate);
  const offered = [...ours.secrets].filter(([key]) => options.wanted || !held.secrets.has(key));
  const { secrets, gained } = mergeSecretCopies(held.secrets, new Map(offered));
  const isSame = gained.size === 0 && packetsOf(certificate).length === packetsOf(held.certificate).length;
  return isSame ? held : { certificate, secrets: new Map(secrets) };
}

function gainedSecrets(before: ParsedKey | undefined, after: ParsedKey): Packet[] {
  return [...after.secrets].flatMap(([key, packet]) => (before?.secrets.get(key) === packet ? [] : packet));
}

function describeGains(before: ParsedKey | undefined, after: ParsedKey): string {
  if (!before) return after.secrets.size > 0 ? 'new, with its secret' : 'new';
  const gainsSecret = gainedSecrets(before, after).length > 0;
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

function rewrite(
  context: Context,
  bytes: Buffer,
  whole: ParsedKeyring,
  options: MergeOptions,
): Omit<MergedFile, 'firstSecret'> {
  const [changed, unprotected] = [new Map<string, string>(), new Set<string>()];
  const present = new Set(whole.keys.map(({ certificate }) => certificate.fingerprint));
  const added = (options.wanted ?? [])
    .filter((fingerprint) => !present.has(fingerprint))
    .map((fingerprint) => keyForExport(context, fingerprint, options))
    .map(({ certificate, secrets }) => ({ certificate, secrets: new Map(secrets) }));
  const merged = (part: ParsedKeyring, more: ParsedKey[]): ParsedKeyring | null => {
    const keys = [...part.keys.map((key) => mergeKey(context, key, options)), ...more];
    const gaining = keys.filter((key, index) => key !== part.keys[index]);
    for (const key of gaining) {
      const [before, { fingerprint }] = [part.keys[keys.indexOf(key)], key.certificate];
      changed.set(fingerprint, describeGains(before, key));
      if (gainedSecrets(before, key).some(isClear)) unprotected.add(fingerprint);
    }
    return gaining.length > 0 ? { ...part, keys } : null;
  };
  const result = merged(whole, added);
  if (!result) return { bytes, changed, unprotected };
  if (whole.problems.length > 0) throw cannotRewrite(`a part of it would be lost. ${whole.problems[0]}`);
  if (isBinaryKeyring(bytes, whole)) return { bytes: serialize(result), changed, unprotected };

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
  return { bytes: file.encode(rest ? file.withLines(rest, text) : text), changed, unprotected };
}

/** The file keeps its form: binary, or armor blocks with the text around them. */
export function mergeIntoKeyringFile(context: Context, bytes: Buffer, options: MergeOptions): MergedFile {
  const whole = readKeyringBytes(bytes);
  const merged = rewrite(context, bytes, whole, options);
  const hasSecrets = options.secret || holdsSecrets(whole);
  if (merged.changed.size === 0 || !hasSecrets) return { ...merged, firstSecret: false };
  const before = secretPacketsIn(bytes, whole);
  const after = secretPacketsIn(merged.bytes, readKeyringBytes(merged.bytes));
  const kept = new Set(after.map(({ body }) => body.toString('latin1')));
  if (!before.every(({ body }) => kept.has(body.toString('latin1'))))
    throw cannotRewrite('it holds two copies of one secret, and one of them would be lost.');
  return { ...merged, firstSecret: before.length === 0 && after.length > 0 };
}

/** Writes what has changed, if anything. Returns a line for each master that gained something. */
export async function writeMerged(
  context: Context,
  path: string,
  { bytes, changed, unprotected, firstSecret }: MergedFile,
  { dryRun = false }: { dryRun?: boolean } = {},
): Promise<string[]> {
  if (changed.size > 0 && !dryRun) {
    await writeKeyFile(path, bytes, { firstSecret });
    for (const fingerprint of unprotected) warnUnprotected(context, describeMaster(context, fingerprint));
  }
  return [...changed].map(([fingerprint, gains]) => `${describeMaster(context, fingerprint)}: ${gains}`);
}
