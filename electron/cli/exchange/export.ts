import { existsSync } from 'node:fs';
import type { SyncOutcome } from '../../../shared/api/exchange';
import { hasCode, KeygroveError } from '../../../shared/errors';
import {
  exportToFile,
  type FileExportOptions,
  renderSelection,
  selectForExport,
  type Selection,
} from '../../core/exchange/export-files';
import { describeSlot, keysInSlot, resolveSpec } from '../../core/exchange/slot';
import type { SpecTarget, Target } from '../../core/exchange/spec';
import { isInNeither, noting } from '../../core/exchange/sync';
import { onlyMatch } from '../../core/keyring/select';
import type { Context } from '../../core/secrets/context';
import { namesStandardOutput } from '../../core/storage/standard-output';
import type { Session } from '../session/session';
import { deliver, tell } from '../terminal/output';
import { contextFor, type ExchangeFlags, printOutcomes, readTarget } from './flags';
import { createWithCommand } from './shell-command';

export interface ExportFlags extends ExchangeFlags, Omit<FileExportOptions, 'secret' | 'confirm'> {
  keyrings?: string[];
  output?: string;
}

const FILE_NAME = /[\\/]|\.(?:asc|gpg|pgp|key|pub|sec|pem|txt)$|^authorized_keys2?$/i;

/** A word is a FILE where it names no key, and a file exists by that name or it is written like one. */
function isFile(
  context: Context,
  word: string,
  options: FileExportOptions,
  isAfterKeyrings: boolean,
): boolean {
  if (word === '-') return true;
  try {
    return !selectForExport(context, [word], options);
  } catch (error) {
    const mayBeFile =
      isAfterKeyrings || existsSync(word) || (FILE_NAME.test(word) && !/^(fp|u|t|SHA256):/.test(word));
    if (mayBeFile && hasCode(error, 'not-found')) return true;
    throw error;
  }
}

async function write(
  context: Context,
  selection: Selection,
  path: string,
  options: FileExportOptions,
): Promise<void> {
  if (namesStandardOutput(path))
    return deliver(await renderSelection(context, selection, '-', options), options);
  const outcome: SyncOutcome = { path, changes: [], problems: [] };
  let hasWarned = false;
  const notify: Context['notify'] = (notice) => {
    hasWarned ||= notice.level === 'warning';
    context.notify(notice);
  };
  await noting(context, outcome, async () => {
    const written = await exportToFile({ ...context, notify }, selection, path, options);
    outcome.changes = written.map((text) => ({ direction: 'to-file', text }));
  });
  // A file that is left with a warning is not up to date.
  if (!hasWarned || outcome.changes.length + outcome.problems.length > 0) printOutcomes([outcome]);
}

async function writeSpec(
  context: Context,
  { spec, path, command }: SpecTarget,
  options: FileExportOptions,
): Promise<void> {
  const slot = resolveSpec(context, spec);
  const singles = keysInSlot(context, slot);
  if (singles.length > 0) return write(context, { masters: [], singles }, path, options);
  if (command === null || namesStandardOutput(path))
    throw new KeygroveError('not-found', `No key is tagged ${describeSlot(context, slot)}.`);
  if (!(await isInNeither(context, spec, path)))
    return tell(`${path}: exists already, and the keyring has no such key.`);
  await createWithCommand(command, path, context.signal);
  tell(`${path}: made by the command. Nothing was imported.`);
}

/** `fp:…=file` and `u:…=file` name one OpenPGP key. */
function selectOne(context: Context, name: string, options: FileExportOptions): Selection {
  const selection = selectForExport(context, [name], options);
  if (selection.masters.length > 1)
    onlyMatch(
      name,
      selection.masters.map((master) => ({ master, subkey: null })),
    );
  return selection;
}

export async function runExport(
  session: Session,
  words: string[],
  secret: boolean,
  flags: ExportFlags,
): Promise<void> {
  const context = await contextFor(session, flags);
  const options: FileExportOptions = { ...flags, secret, confirm: session.confirm };
  const [names, files, targets] = [
    [] as string[],
    flags.output === undefined ? [] : [flags.output],
    [] as Target[],
  ];
  for (const [index, word] of [...words, ...(flags.keyrings ?? [])].entries()) {
    const target = readTarget(word);
    if (target) targets.push(target);
    else
      (index === words.length || isFile(context, word, options, index > words.length) ? files : names).push(
        word,
      );
  }
  if (names.length === 0 && (files.some(namesStandardOutput) || files.length + targets.length === 0))
    throw new KeygroveError(
      'invalid-argument',
      'No key was named.',
      'Name a KEY, a SPEC=file, or a keyring file to update.',
    );
  const selection = selectForExport(context, names, options);
  for (const path of files.length === 0 && names.length > 0 ? ['-'] : files)
    await write(context, selection, path, options);
  for (const target of targets) {
    if (target.kind === 'spec') await writeSpec(context, target, options);
    else await write(context, selectOne(context, target.name, options), target.path, options);
  }
}
