/** Export to files. It never changes the keyring, and never destroys a key that a file holds. */
import { stat } from 'node:fs/promises';
import { KeygroveError } from '../../../shared/errors';
import type { Master } from '../../../shared/tree';
import type { Context } from '../context';
import { KeyFileOpener } from '../key-files/open';
import { type KeyFile, readKeyFile } from '../key-files/read';
import { findKeys, type Match } from '../keyring/select';
import { buildTree } from '../keyring/tree';
import { addressOf, describeKey, selectSingleKeys, type SingleKey, singleKeyAt } from '../loose/locate';
import { materialIdOf, parsePublicKey } from '../pgp/public-key';
import { protectionOf } from '../pgp/secret-key';
import { exportKeys, type ExportOptions } from './export-keys';
import { withFileLocks } from './file-lock';
import { holdsSecrets, mergeIntoKeyringFile } from './keyring-file';
import { renderKey, type RenderOptions } from './render-key';
import { describeMaster } from './sync';
import { onlyKey } from './sync-spec';
import { type Content, contentOf, isBlank, readIfExists } from './user-file';
import { EditableText, writeKeyFile } from './write-file';

/** Whole OpenPGP keys, and keys that go without a master. */
export interface Selection {
  masters: Master[];
  singles: (SingleKey & { expired?: boolean })[];
}

export interface FileExportOptions extends RenderOptions, Omit<ExportOptions, 'armor'> {
  /** For a new keyring file. Without it, names that end in .gpg or .pgp get binary data. */
  armor?: boolean;
  /** Throws unless the user agrees. */
  confirm(question: string): Promise<void>;
}

const isKeyFileFormat = ({ format }: RenderOptions): boolean => format !== undefined && format !== 'openpgp';

/** A loose key goes alone, also where it has merged. A bound subkey brings its master, unless a key file is wanted. */
export function selectForExport(
  context: Context,
  names: readonly string[],
  options: RenderOptions,
): Selection {
  const [masters, singles] = [new Set<Master>(), new Map<string, SingleKey>()];
  for (const name of names) {
    const named = findKeys(buildTree(context), name);
    const isByComment = named.length === 0;
    const matches: Match[] =
      isByComment || named.some(({ subkey }) => subkey) ? selectSingleKeys(context, name) : named;
    for (const match of matches) {
      if (match.subkey && (match.subkey.loose || isKeyFileFormat(options))) {
        const single = singleKeyAt(context, addressOf(match.master, match.subkey));
        singles.set(single.materialId, single);
      } else if (match.master) masters.add(match.master);
    }
  }
  return { masters: [...masters], singles: [...singles.values()] };
}

/** What stands for a master in SSH: its live, bound authentication subkeys, else itself if it authenticates. */
function sshKeysOf(context: Context, master: Master): SingleKey[] {
  const usable = [
    ...master.subkeys.filter(({ link }) => link === 'cross' || link === 'bound'),
    master,
  ].filter(({ usage, expired, revoked }) => usage.includes('auth') && !expired && !revoked);
  if (usable.length === 0) {
    const message = `${master.userIds[0]?.text ?? master.fingerprint} has no live authentication key.`;
    throw new KeygroveError('unusable-key', message, 'Name a subkey by its fingerprint or its tag.');
  }
  return (usable.length > 1 ? usable.filter((key) => key !== master) : usable).map(({ fingerprint }) =>
    singleKeyAt(context, { master: master.fingerprint, fingerprint }),
  );
}

function asSingles(context: Context, { masters, singles }: Selection): Selection['singles'] {
  const live = singles.filter(({ expired }) => !expired);
  const all = [
    ...(live.length > 0 ? live : singles),
    ...masters.flatMap((master) => sshKeysOf(context, master)),
  ];
  return [...new Map(all.map((single) => [single.materialId, single])).values()];
}

function wantsKeyFile(path: string, options: RenderOptions): boolean {
  return isKeyFileFormat(options) || (!options.format && !options.secret && /authorized_keys2?$/.test(path));
}

/** The content of a new file, or of standard output for "-". */
export async function renderSelection(
  context: Context,
  selection: Selection,
  path: string,
  options: Omit<FileExportOptions, 'confirm'>,
): Promise<Buffer> {
  const masters = wantsKeyFile(path, options) ? [] : selection.masters;
  const singles = asSingles(context, masters.length > 0 ? { ...selection, masters: [] } : selection);
  if (options.secret && path !== '-' && masters.length === 0) onlyKey(singles, 'This');
  const armor = singles.length > 0 || (options.armor ?? !/\.(gpg|pgp)$/i.test(path));
  const fingerprints = masters.map(({ fingerprint }) => fingerprint);
  const parts = masters.length > 0 ? [exportKeys(context, fingerprints, { ...options, armor })] : [];
  const format = options.format ?? (masters.length > 0 ? 'openpgp' : undefined);
  for (const single of singles)
    parts.push(Buffer.from(await renderKey(context, single, path, { ...options, format })));
  return Buffer.concat(parts);
}

function describeSelection(context: Context, { masters, singles }: Selection): string[] {
  const names = masters.map(({ fingerprint }) => describeMaster(context, fingerprint));
  return [...names, ...singles.map(({ key }) => describeKey(key))];
}

function recognise(bytes: Buffer): Content {
  try {
    return contentOf(bytes);
  } catch {
    const commentsOnly = readKeyFile(bytes);
    return { keyring: null, keyFile: commentsOnly.isList ? commentsOnly : null };
  }
}

interface Job {
  context: Context;
  selection: Selection;
  path: string;
  bytes: Buffer;
  options: FileExportOptions;
}

async function appendText(
  { context, path, bytes, options }: Job,
  singles: SingleKey[],
  how: RenderOptions,
): Promise<string[]> {
  const file = new EditableText(bytes);
  let text = '';
  for (const single of singles) text += await renderKey(context, single, path, { ...options, ...how });
  if (text !== '')
    await writeKeyFile(path, file.encode(file.withLines(text)), { firstSecret: options.secret });
  return singles.map(({ key }) => describeKey(key));
}

async function intoKeyring(job: Job, keyring: NonNullable<Content['keyring']>): Promise<string[]> {
  const { context, selection, path, bytes, options } = job;
  const held = new Set(keyring.looseSubkeys.map(({ packet }) => materialIdOf(parsePublicKey(packet))));
  if (isKeyFileFormat(options) || selection.singles.some(({ materialId }) => !held.has(materialId)))
    throw new KeygroveError(
      'conflict',
      'It is an OpenPGP keyring, which takes whole keys only.',
      'Choose another file.',
    );
  const isNamed = selection.masters.length + selection.singles.length > 0;
  const wanted = isNamed ? selection.masters.map(({ fingerprint }) => fingerprint) : undefined;
  const firstSecret = options.secret && isNamed && !holdsSecrets(keyring);
  if (firstSecret && selection.singles.length > 0)
    throw new KeygroveError(
      'conflict',
      'It holds the public half of this key.',
      'Choose another file for the secret.',
    );
  const merged = mergeIntoKeyringFile(context, bytes, { ...options, wanted });
  if (firstSecret) await options.confirm(`${path} holds public keys only. Add secret keys to it?`);
  if (merged.changed.size > 0) await writeKeyFile(path, merged.bytes, { firstSecret });
  return [...merged.changed].map(
    ([fingerprint, gains]) => `${describeMaster(context, fingerprint)}: ${gains}`,
  );
}

/** Whether the options ask for another form than the one in which the file holds the same key. */
function isConversion(
  file: KeyFile,
  [single]: SingleKey[],
  { format, secret, unprotected }: RenderOptions,
): boolean {
  if (format === undefined && !unprotected) return false;
  const isLocked = file.keys.some((key) => key.secret?.isProtected);
  const wantsLock = !unprotected && single?.secret && protectionOf(single.secret.packet) === 'passphrase';
  return (format ?? file.format) !== file.format || (secret && isLocked !== Boolean(wantsLock));
}

/** Returns null where the file is to be replaced, if the user agrees. */
async function intoKeyFile(job: Job, file: KeyFile): Promise<string[] | null> {
  const { context, selection, path, options } = job;
  const singles = asSingles(context, selection);
  const opener = new KeyFileOpener(context);
  const held = new Map<string, boolean>();
  for (const { key, secret } of file.keys) {
    const half = key ?? (secret && (await opener.open(path, secret)).key.key);
    if (half) held.set(materialIdOf(half), Boolean(secret) || held.get(materialIdOf(half)) === true);
  }
  const missing = singles.filter(
    ({ materialId }) => !(options.secret ? held.get(materialId) : held.has(materialId)),
  );
  if (file.isList && !options.secret && (options.format ?? 'openssh') === 'openssh')
    return appendText(job, missing, { secret: false, format: 'openssh' });
  if (missing.length === 0 && !isConversion(file, singles, options)) return [];
  const holdsOthers =
    file.problems.length > 0 || [...held.keys()].some((id) => !singles.some((one) => one.materialId === id));
  if (holdsOthers)
    throw new KeygroveError(
      'conflict',
      'It holds a different key, and was left as it is.',
      'Choose another file.',
    );
  if (file.hasPrivateKey && !options.secret)
    throw new KeygroveError(
      'conflict',
      'It holds the private key, which the public one would replace.',
      'Choose another file.',
    );
  return null;
}

async function exportLocked(job: Omit<Job, 'bytes'>): Promise<string[]> {
  const { context, selection, path, options } = job;
  const isEmpty = selection.masters.length + selection.singles.length === 0;
  const isDevice = await stat(path).then(
    (stats) => !stats.isFile() && !stats.isDirectory(),
    () => false,
  );
  const bytes = isDevice ? null : await readIfExists(path);
  const content = bytes && !isBlank(bytes) ? recognise(bytes) : null;
  if (bytes && content?.keyring) return intoKeyring({ ...job, bytes }, content.keyring);
  if (isEmpty)
    throw new KeygroveError('invalid-argument', 'It is no keyring to update, and no key was named.');
  const hasKeys = content?.keyFile && content.keyFile.keys.length + content.keyFile.problems.length > 0;
  const takesLines = selection.masters.length === 0 || wantsKeyFile(path, options);
  const done =
    bytes &&
    content?.keyFile &&
    (hasKeys || takesLines) &&
    (await intoKeyFile({ ...job, bytes }, content.keyFile));
  if (done) return done;
  const rendered = await renderSelection(context, selection, path, options);
  if (bytes?.equals(rendered)) return [];
  if (content) await options.confirm(`${path} exists. Replace it?`);
  await writeKeyFile(path, rendered, { firstSecret: options.secret });
  return describeSelection(context, selection);
}

/**
 * Creates the file, merges into a keyring file, or appends to a list of SSH keys. With an empty
 * selection, it updates the keys that a keyring file holds. Returns what was written.
 */
export function exportToFile(
  context: Context,
  selection: Selection,
  path: string,
  options: FileExportOptions,
): Promise<string[]> {
  return withFileLocks([path], context.signal, () => exportLocked({ context, selection, path, options }));
}
