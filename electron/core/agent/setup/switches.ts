/** Points ssh, gpg or gpg-agent at Keygrove, and takes that back. */
import { createHash } from 'node:crypto';
import { chmodSync, mkdirSync, rmSync } from 'node:fs';
import { dirname } from 'node:path';
import { type Integration, INTEGRATIONS, type SetupPlan } from '../../../../shared/api/agent';
import { KeygroveError } from '../../../../shared/errors';
import { detectEncoding } from '../../base/decode-text';
import { checkSize } from '../../intake/read-file';
import type { Context } from '../../secrets/context';
import { PRIVATE_FILE, PRIVATE_FOLDER, readIfPresent } from '../../storage/files';
import { followLinks, replaceUserFile } from '../../storage/user-files';
import { type EditedFile, switchesDocument } from '../documents';
import { gnupgPlaces, gpgconf } from '../gpg/gpgconf';
import { findBlock, lacksLineEnd, linesOf, textOf, withBlock, withoutBlock } from './block';
import { launcherOf, NOTES_ON_LEAVING, recipeOf, signatureLines } from './recipes';

const MAX_CONFIG_BYTES = 16 * 1024 * 1024;

export interface Switching {
  integration: Integration;
  enabled: boolean;
}

/** null is "no such file". */
interface Change {
  path: string;
  before: string | null;
  after: string | null;
  isProgram?: boolean;
}

interface Prepared {
  changes: Change[];
  edited: EditedFile[];
  notes: string[];
}

function readText(path: string): string | null {
  let bytes: Buffer | null;
  try {
    checkSize(path, MAX_CONFIG_BYTES);
    bytes = readIfPresent(path);
  } catch (error) {
    throw Object.assign(error as Error, { path });
  }
  if (!bytes || detectEncoding(bytes) === 'utf-8') return bytes?.toString('latin1') ?? null;
  throw new KeygroveError(
    'unsupported',
    `${path} is saved as UTF-16, which its program cannot read.`,
    'Save it as UTF-8.',
  );
}

/** The recorded files whose marked lines still name this home. A record alone, as from a backup, is no consent. */
function filesInEffect({ keyring }: Context, integration: Integration): EditedFile[] {
  const ours = signatureLines(keyring.home, integration);
  return keyring
    .read(switchesDocument)
    [integration].filter(({ path }) =>
      linesOf(findBlock(readText(path) ?? '')).some((line) => ours.includes(line)),
    );
}

export function readSwitches(context: Context): Record<Integration, boolean> {
  const entries = INTEGRATIONS.map((name) => [name, filesInEffect(context, name).length > 0]);
  return Object.fromEntries(entries) as Record<Integration, boolean>;
}

/** Where gpg looks for its agent, if the gpg switch is on. */
export async function switchedGpgSocket(context: Context): Promise<string | null> {
  const [config] = filesInEffect(context, 'gpg');
  return config ? (await gnupgPlaces(dirname(config.path))).socket : null;
}

function restored({ path, created, lackedLineEnd }: EditedFile): Change {
  const before = readText(path) ?? '';
  const rest = withoutBlock(before, path);
  const after = lackedLineEnd && before.startsWith(rest) ? rest.replace(/\n$/, '') : rest;
  return { path, before, after: created && after === '' ? null : after };
}

function launcherChange(home: string, { integration, enabled }: Switching): Change[] {
  const launcher = launcherOf(home, integration);
  if (!launcher) return [];
  const { path, lines } = launcher;
  return [{ path, before: readText(path), after: enabled ? textOf(lines) : null, isProgram: true }];
}

async function prepare(context: Context, switching: Switching): Promise<Prepared> {
  const { home } = context.keyring;
  const { integration, enabled } = switching;
  const undone = filesInEffect(context, integration).map(restored);
  const changes = new Map(
    [...launcherChange(home, switching), ...undone].map((change) => [change.path, change]),
  );
  const { configs, notes } = enabled
    ? await recipeOf(home, integration)
    : { configs: [], notes: NOTES_ON_LEAVING[integration] };
  const edited = configs.map(({ path, lines }) => {
    const before = readText(path);
    const original = changes.has(path)
      ? (changes.get(path)?.after ?? null)
      : before && withoutBlock(before, path);
    changes.set(path, { path, before, after: withBlock(original ?? '', lines) });
    return { path, created: original === null, lackedLineEnd: lacksLineEnd(original ?? '') };
  });
  return { changes: [...changes.values()].filter(({ before, after }) => before !== after), edited, notes };
}

function toPlan({ changes, notes }: Prepared): SetupPlan {
  const files = changes.map(({ path, before, after, isProgram }): SetupPlan['files'][number] => {
    const ours = (text: string | null): string[] => linesOf(isProgram ? (text ?? '') : findBlock(text ?? ''));
    const action = before === null ? 'create' : after === null ? 'delete' : 'edit';
    return { path, action, added: ours(after), removed: ours(before) };
  });
  return {
    files,
    notes,
    token: createHash('sha256')
      .update(JSON.stringify([files, notes]))
      .digest('hex'),
  };
}

export async function planSwitch(context: Context, switching: Switching): Promise<SetupPlan> {
  return toPlan(await prepare(context, switching));
}

async function write({ path, after, isProgram }: Change): Promise<void> {
  if (after === null) return rmSync(await followLinks(path), { force: true });
  mkdirSync(dirname(path), { recursive: true, mode: PRIVATE_FOLDER });
  await replaceUserFile(path, Buffer.from(after, 'latin1'), { secret: false, newMode: PRIVATE_FILE });
  if (isProgram) chmodSync(path, PRIVATE_FOLDER);
}

/** Makes the change that `planSwitch` showed under this token: all of it, or none. */
export async function applySwitch(context: Context, switching: Switching, token: string): Promise<void> {
  const prepared = await prepare(context, switching);
  if (toPlan(prepared).token !== token)
    throw new KeygroveError(
      'conflict',
      'The configuration has changed since it was shown.',
      'Look at the change again.',
    );
  const written: Change[] = [];
  try {
    for (const change of prepared.changes) {
      await write(change);
      written.unshift(change);
    }
    await context.keyring.update((transaction) =>
      transaction.edit(
        switchesDocument,
        (switches) => void (switches[switching.integration] = prepared.edited),
      ),
    );
  } catch (error) {
    for (const change of written) await write({ ...change, after: change.before });
    throw error;
  }
  const config = written.find(({ isProgram }) => !isProgram);
  if (switching.integration === 'pinentry' && config) {
    // Without GnuPG or a running gpg-agent there is nothing to reload.
    await gpgconf('--homedir', dirname(config.path), '--reload', 'gpg-agent').catch(() => undefined);
  }
}

/** An update can move the program that the scripts start. */
export async function renewLaunchers(context: Context): Promise<void> {
  for (const integration of INTEGRATIONS) {
    if (filesInEffect(context, integration).length === 0) continue;
    const [change] = launcherChange(context.keyring.home, { integration, enabled: true });
    if (change && change.before !== change.after) await write(change);
  }
}
