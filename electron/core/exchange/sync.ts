import type { ImportReport, SyncChange, SyncNote, SyncOutcome } from '../../../shared/api/exchange';
import { KeygroveError, toFailure, toResult } from '../../../shared/errors';
import { keyIdOf } from '../../../shared/text';
import { contentOf, isBlank, readIfExists } from '../intake/key-content';
import { masterOf } from '../keyring/loose/document';
import type { ParsedKeyring } from '../pgp/parse-keyring';
import type { Context } from '../secrets/context';
import { withFileLocks } from './file-lock';
import { importFiles, previewFiles } from './import-files';
import { KeyFileOpener } from './key-file-opener';
import { secretsInKeyring } from './keyring-differences';
import { mergeIntoKeyringFile, writeMerged } from './keyring-file';
import type { RenderOptions } from './render-key';
import { keysInSlot, resolveSpec } from './slot';
import { formatSpec, type Spec } from './spec';
import { notesOnKeyFile } from './sync-notes';
import { planSpec, type SpecOptions } from './sync-spec';

/** A keyring file, or with `spec` a key file. */
export interface Tied {
  path: string;
  spec: Spec | null;
  /** Makes the file where neither side has the key. Only the command line supplies one. */
  create?: () => Promise<void>;
}

export interface SyncOptions extends RenderOptions {
  /** Says what would change. It takes no lock, writes nothing and asks for no passphrase. */
  dryRun?: boolean;
}

/** Whether the key is in neither the file nor the keyring: the one case in which a command runs. */
export async function isInNeither(context: Context, spec: Spec, path: string): Promise<boolean> {
  if (keysInSlot(context, resolveSpec(context, spec)).length > 0) return false;
  const bytes = await readIfExists(path);
  return bytes === null || isBlank(bytes);
}

/** One file's failure is noted, and the other files go on. */
export async function noting(
  context: Context,
  outcome: SyncOutcome,
  work: () => Promise<void>,
): Promise<void> {
  try {
    await work();
  } catch (error) {
    context.signal.throwIfAborted();
    const { message, hint = '' } = toFailure(error);
    outcome.problems.push(`${message}\n${hint}`.trim());
  }
}

function noteImport(outcome: SyncOutcome, { entries, skipped }: ImportReport): void {
  for (const { status, userId, fingerprint, changes, newSecret } of entries) {
    const what = status === 'new' ? `new${newSecret ? ', with its secret' : ''}` : changes.join(', ');
    const text = `${userId}${fingerprint && ` (${keyIdOf(fingerprint)})`}: ${what}`;
    if (status !== 'unchanged') outcome.changes.push({ direction: 'to-keyring', text });
  }
  outcome.problems.push(...skipped.map((problem) => problem.replace(`${outcome.path}: `, '')));
}

async function writeBack(
  context: Context,
  outcome: SyncOutcome,
  { secret, dryRun }: SyncOptions,
): Promise<void> {
  const bytes = await readIfExists(outcome.path);
  const keyring = bytes && keyringIn(bytes);
  if (!bytes || !keyring) return;
  // A secret that differs from the keyring's stays in the file, and the import has reported it.
  const [message] = secret ? [] : secretsInKeyring(keyring);
  if (message) addNote(outcome, { level: 'info', message });
  const merged = mergeIntoKeyringFile(context, bytes, { secret });
  for (const text of await writeMerged(context, outcome.path, merged, { dryRun }))
    outcome.changes.push({ direction: 'to-file', text });
}

function keyringIn(bytes: Buffer): ParsedKeyring | null {
  try {
    return contentOf(bytes).keyring;
  } catch {
    return null;
  }
}

function addNote(outcome: SyncOutcome, note: SyncNote): void {
  (outcome.notes ??= []).push(note);
}

const CREATED: SyncChange = { direction: 'to-file', text: 'A new key, made by the command' };

async function applySpec(
  context: Context,
  outcome: SyncOutcome,
  spec: Spec,
  options: SpecOptions,
): Promise<void> {
  for (const { direction, text, apply } of await planSpec(context, spec, outcome.path, options)) {
    if (options.opener) await apply();
    outcome.changes.push({ direction, text });
  }
  // A file that was written a moment ago holds the keyring's copy.
  if (
    !options.writes ||
    outcome.changes.some((change) => change !== CREATED && change.direction !== 'to-keyring')
  )
    return;
  for (const note of await notesOnKeyFile(context, spec, outcome.path, options)) addNote(outcome, note);
}

interface Run extends Tied {
  outcome: SyncOutcome;
}

type SpecRun = Run & { spec: Spec };

/** Whether importing the keyrings could change what a SPEC with a command names. */
async function bearsOn(
  context: Context,
  keyrings: Run[],
  specs: SpecRun[],
  secrets: boolean,
): Promise<boolean> {
  const commanded = specs.filter(({ create }) => create);
  if (keyrings.length === 0 || commanded.length === 0) return false;
  const masters = await toResult(() =>
    commanded.map(({ spec }) => masterOf(resolveSpec(context, spec).place)),
  );
  const { entries } = await previewFiles(
    context,
    keyrings.map(({ path }) => path),
    { secrets },
  );
  const changed = entries.filter(({ status, loose }) => status !== 'unchanged' && !loose);
  return (
    !masters.ok ||
    changed.some(({ fingerprint, newSecret }) => newSecret || masters.value.includes(fingerprint))
  );
}

/** Returns the SPECs whose files now hold a key. A command is not needed where another file has that SPEC's key. */
async function runCommands(context: Context, specs: SpecRun[], { dryRun }: SyncOptions): Promise<SpecRun[]> {
  const filled: SpecRun[] = [];
  for (const run of specs) if ((await readIfExists(run.path).catch(() => null))?.length) filled.push(run);
  for (const run of specs) {
    const { spec, path, create, outcome } = run;
    const isSupplied = filled.some((other) => formatSpec(other.spec) === formatSpec(spec));
    if (!create || isSupplied || !(await isInNeither(context, spec, path))) continue;
    if (!dryRun) await create();
    outcome.changes.push(CREATED);
    filled.push(run);
  }
  return filled;
}

/** Commands run before all that can wait for them, so that a failing one changes nothing. Keyrings are written last. */
async function syncAll(
  context: Context,
  ties: readonly Tied[],
  options: SyncOptions,
): Promise<SyncOutcome[]> {
  const { secret, dryRun } = options;
  const runs = ties.map((tie): Run => ({ ...tie, outcome: { path: tie.path, changes: [], problems: [] } }));
  const keyrings = runs.filter(({ spec }) => !spec);
  const specs = runs.filter((run): run is SpecRun => run.spec !== null);
  const early = (await bearsOn(context, keyrings, specs, secret))
    ? null
    : await runCommands(context, specs, options);
  for (const { path, outcome } of keyrings)
    noteImport(outcome, await (dryRun ? previewFiles : importFiles)(context, [path], { secrets: secret }));
  const filled = early ?? (await runCommands(context, specs, options));

  const specOptions = { ...options, writes: true, opener: dryRun ? null : new KeyFileOpener(context) };
  // A file that has its key goes before one that is to get the same key.
  for (const { spec, outcome } of new Set([...filled, ...specs])) {
    if (!(dryRun && outcome.changes.includes(CREATED)))
      await noting(context, outcome, () => applySpec(context, outcome, spec, specOptions));
  }
  for (const { outcome } of keyrings)
    await noting(context, outcome, () => writeBack(context, outcome, options));
  return runs.map(({ outcome }) => outcome);
}

/** Brings files and the keyring into agreement. One outcome for each file, in order. */
export async function syncFiles(
  context: Context,
  ties: readonly Tied[],
  options: SyncOptions,
): Promise<SyncOutcome[]> {
  const paths = ties.map(({ path }) => path);
  if (paths.includes('-'))
    throw new KeygroveError('invalid-argument', 'Standard input cannot be synced.', 'Import it.');
  return withFileLocks(options.dryRun ? [] : paths, context.signal, () => syncAll(context, ties, options));
}

/** The import of one SPEC=file. It only reads the file. */
export async function importSpec(
  context: Context,
  spec: Spec,
  path: string,
  opener: KeyFileOpener | null,
): Promise<SyncOutcome> {
  const outcome: SyncOutcome = { path, changes: [], problems: [] };
  await noting(context, outcome, () =>
    applySpec(context, outcome, spec, { secret: true, writes: false, opener }),
  );
  return outcome;
}
