/**
 * Export to files. It never changes the keyring and never destroys a secret, and afterwards the file is
 * what was asked for, or the user has accepted each difference.
 */
import { stat } from 'node:fs/promises';
import { KeygroveError } from '../../../shared/errors';
import { type Content, contentOrList, isBlank, readIfExists } from '../intake/key-content';
import { holdsSecrets, isBinaryKeyring } from '../intake/read-keyring';
import type { KeyFile } from '../key-files/read';
import type { FileKey } from '../key-files/types';
import { refuseDamagedMasters } from '../keyring/copies/damaged-secrets';
import { describeKey, type SingleKey } from '../loose/locate';
import type { ParsedKeyring } from '../pgp/parse-keyring';
import { materialIdOf, parsePublicKey } from '../pgp/public-key';
import type { Context } from '../secrets/context';
import {
  asSingles,
  describeSelection,
  isKeyFileFormat,
  renderSelection,
  type Selection,
  type SelectionOptions,
  wantsKeyFile,
  warnIfStillProtected,
} from './export-selection';
import { withFileLocks } from './file-lock';
import { hasLegacyProtection, isSameCopy } from './key-file-copy';
import {
  extraPublicParts,
  keyringDifferences,
  looseDifferences,
  secretsInKeyring,
} from './keyring-differences';
import { mergeIntoKeyringFile, writeMerged } from './keyring-file';
import { describeRival, Mismatch, type MismatchChoice, settleMismatch } from './mismatch';
import { renderKey, requireSecret } from './render-key';
import { mayHoldOnlyCopy, replaceKeepingSecrets } from './replace-file';
import { isClear, warnLegacyProtection } from './secret-warnings';
import { EditableText, makeFolderFor, writeKeyFile } from './write-file';

export { renderSelection, selectForExport, type Selection } from './export-selection';

export interface FileExportOptions extends SelectionOptions, MismatchChoice {
  /** Throws unless the user agrees. */
  confirm(question: string): Promise<void>;
}

interface Job {
  context: Context;
  selection: Selection;
  path: string;
  bytes: Buffer;
  options: FileExportOptions;
}

const HOLDS_PRIVATE_KEY = 'It holds a private key.';

function wrongFile(message: string): KeygroveError {
  return new KeygroveError('conflict', message, 'Choose another file.');
}

function formDifferences({ bytes, options: { armor } }: Job, keyring: ParsedKeyring): string[] {
  const damage = keyring.problems.slice(0, 1).map((problem) => `A part of it cannot be read. ${problem}`);
  if (damage.length > 0) return damage;
  const isBinary = isBinaryKeyring(bytes, keyring);
  // Our reader forgives a missing last line, and other programs do not.
  if (!isBinary && bytes.lastIndexOf('-----BEGIN PGP') > bytes.lastIndexOf('-----END PGP'))
    return ['It is cut short: its last END line is missing.'];
  if (armor === undefined || armor !== isBinary) return [];
  return [armor ? 'It is binary, and armor was asked for.' : 'It is armored, and binary data was asked for.'];
}

async function intoKeyring(job: Job, keyring: ParsedKeyring, beside: KeyFile | null): Promise<string[]> {
  const { context, selection, path, bytes, options } = job;
  const held = new Set(keyring.looseSubkeys.map(({ packet }) => materialIdOf(parsePublicKey(packet))));
  if (isKeyFileFormat(options) || selection.singles.some(({ materialId }) => !held.has(materialId)))
    throw wrongFile('It is an OpenPGP keyring, which takes whole keys only.');
  const isNamed = selection.masters.length + selection.singles.length > 0;
  const wanted = isNamed ? selection.masters.map(({ fingerprint }) => fingerprint) : undefined;
  if (options.secret) await refuseDamagedMasters(context.keyring, wanted ?? [], options);
  const differences = [
    ...formDifferences(job, keyring),
    ...(await keyringDifferences(context, keyring, { ...options, wanted })),
    ...(options.secret ? [] : secretsInKeyring(keyring)),
    ...(!options.secret && beside?.keys.some(({ secret }) => secret) ? [HOLDS_PRIVATE_KEY] : []),
  ];
  for (const single of options.secret ? selection.singles : [])
    differences.push(...(await looseDifferences(context, keyring, single)));
  settleMismatch(context, path, differences, options);
  for (const message of extraPublicParts(context, keyring, { ...options, wanted }))
    context.notify({ level: 'warning', message: `${path}: ${message}` });
  for (const master of options.secret ? (wanted ?? []) : []) warnIfStillProtected(context, master, options);
  const merged = mergeIntoKeyringFile(context, bytes, { ...options, wanted });
  if (merged.firstSecret && !holdsSecrets(keyring))
    await options.confirm(`${path} holds public keys only. Add secret keys to it?`);
  return writeMerged(context, path, merged);
}

async function appendLines({ context, path, bytes }: Job, singles: SingleKey[]): Promise<string[]> {
  const file = new EditableText(bytes);
  let text = '';
  for (const single of singles)
    text += await renderKey(context, single, path, { secret: false, format: 'openssh' });
  if (text !== '') await writeKeyFile(path, file.encode(file.withLines(text)), { firstSecret: false });
  return singles.map(({ key }) => describeKey(key));
}

function publicHalvesOf({ keys }: KeyFile): Set<string> {
  return new Set(keys.flatMap(({ key }) => (key ? materialIdOf(key) : [])));
}

function requireNoOthers(file: KeyFile, singles: SingleKey[]): void {
  const isAsked = (id: string): boolean => singles.some(({ materialId }) => materialId === id);
  if (file.problems.length > 0 || ![...publicHalvesOf(file)].every(isAsked))
    throw wrongFile('It holds a different key, and was left as it is.');
}

/** A master without a format asks for an OpenPGP key, which its authentication key in this file is not. */
function isOtherForm({ selection, path, options }: Job, file: KeyFile): boolean {
  if (selection.masters.length > 0 && !wantsKeyFile(path, options)) return true;
  return (options.format ?? file.format) !== file.format;
}

/** Returns null where the file is to be replaced, if the user agrees. */
async function publicIntoKeyFile(job: Job, file: KeyFile, singles: SingleKey[]): Promise<string[] | null> {
  const held = publicHalvesOf(file);
  const missing = singles.filter(({ materialId }) => !held.has(materialId));
  if (file.isList && (job.options.format ?? 'openssh') === 'openssh') return appendLines(job, missing);
  if (missing.length === 0 && !file.hasPrivateKey && !isOtherForm(job, file)) return [];
  requireNoOthers(file, singles);
  if (file.hasPrivateKey) throw wrongFile('It holds the private key, which the public one would replace.');
  return null;
}

/** Returns null where the file is to be replaced, if the user agrees. */
async function secretIntoKeyFile(job: Job, file: KeyFile, singles: SingleKey[]): Promise<string[] | null> {
  const { context, path, bytes, options } = job;
  const [differences, found] = [[] as string[], new Set<SingleKey>()];
  let isConversion = isOtherForm(job, file);
  for (const single of singles) {
    const wantsClear = options.unprotected === true || isClear(requireSecret(single).packet);
    // A protected PEM key hides its public half, so it may be anyone's.
    const copies = file.keys.filter(
      ({ key, secret }) => secret && (!key || materialIdOf(key) === single.materialId),
    );
    for (const copy of copies) {
      found.add(single);
      const inFile = !copy.secret?.isProtected;
      const isSame = inFile ? wantsClear : await isSameCopy(context, path, copy, single);
      // Naming a format asks for a new file, and a clear copy has no passphrase that could be lost with it.
      if (isSame ? inFile !== wantsClear : inFile && options.format !== undefined) isConversion = true;
      else if (!isSame && !copy.key)
        differences.push(
          `It holds a private key that the passphrase of ${describeKey(single.key)} does not open.`,
        );
      else if (!isSame)
        differences.push(
          describeRival(describeKey(single.key), { inFile, wanted: isClear(requireSecret(single).packet) }),
        );
    }
  }
  const isComplete = found.size === singles.length && !isConversion;
  if (!isComplete) requireNoOthers(file, singles);
  const hidden = file.keys.filter(({ key }) => !key).length;
  if (!isComplete && (differences.length > 0 || hidden > singles.length))
    throw new Mismatch(differences.length > 0 ? differences : [HOLDS_PRIVATE_KEY], { canMerge: false });
  settleMismatch(context, path, differences, options);
  if (isComplete && hasLegacyProtection(bytes)) warnLegacyProtection(context, `the key in ${path}`);
  return isComplete ? [] : null;
}

/** null where the file has nothing to add to. */
async function intoExisting(job: Job, { keyring, keyFile }: Content): Promise<string[] | null> {
  const { context, selection, path, bytes, options } = job;
  if (keyring) return intoKeyring(job, keyring, keyFile);
  const hasKeys = keyFile && keyFile.keys.length + keyFile.problems.length > 0;
  const takesLines = selection.masters.length === 0 || wantsKeyFile(path, options);
  if (keyFile && (hasKeys || takesLines))
    return (options.secret ? secretIntoKeyFile : publicIntoKeyFile)(
      job,
      keyFile,
      asSingles(context, selection),
    );
  if (await mayHoldOnlyCopy(context, bytes))
    throw new Mismatch(['It seems to hold a secret key in another form.'], { canMerge: false });
  return null;
}

async function exportLocked(job: Omit<Job, 'bytes'>): Promise<string[]> {
  const { context, selection, path, options } = job;
  const isEmpty = selection.masters.length + selection.singles.length === 0;
  if (isEmpty && options.replace)
    throw new KeygroveError('invalid-argument', 'No key was named to replace it with.', 'Name each KEY.');
  const isDevice = await stat(path).then(
    (stats) => !stats.isFile() && !stats.isDirectory(),
    () => false,
  );
  const bytes = isDevice ? null : await readIfExists(path);
  const content = bytes && !isBlank(bytes) && !options.replace ? contentOrList(bytes) : null;
  if (isEmpty && !content?.keyring)
    throw new KeygroveError('invalid-argument', 'It is no keyring to update, and no key was named.');
  const done = bytes && content && (await intoExisting({ ...job, bytes }, content));
  if (done) return done;
  const rendered = await renderSelection(context, selection, path, options);
  if (bytes?.equals(rendered)) return [];
  if (content) await options.confirm(`${path} exists. Replace it?`);
  await makeFolderFor(path);
  const isHeld = async (key: FileKey): Promise<boolean> => {
    // A conversion between key files has compared the copies, and has unlocked the keyring's.
    if (!options.replace && isKeyFileFormat(options)) return true;
    if (!options.replace && options.unprotected && !options.format && selection.masters.length === 0)
      return true;
    const singles =
      options.secret && wantsKeyFile(path, options) ? asSingles(context, selection) : selection.singles;
    for (const single of singles) if (await isSameCopy(context, path, key, single)) return true;
    return false;
  };
  await replaceKeepingSecrets(context, path, rendered, { secret: options.secret, earlier: bytes, isHeld });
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
