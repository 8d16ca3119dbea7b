import { createHash } from 'node:crypto';
import { resolve } from 'node:path';
import type { Undoable } from '../../../shared/activity';
import type { SyncOutcome, TiedFile } from '../../../shared/api/exchange';
import { KeygroveError } from '../../../shared/errors';
import type { Place } from '../../../shared/key-formats';
import { changeKeyring } from '../keyring/change';
import type { Context } from '../secrets/context';
import { resolveSpec } from './slot';
import { formatSpec, parseSpec, type Spec } from './spec';
import { noting, syncFiles } from './sync';
import { type Tie, tiesDocument } from './ties-document';

export function listTies({ keyring }: Context): Tie[] {
  return keyring.read(tiesDocument).ties;
}

async function editTies(context: Context, change: (ties: Tie[]) => Tie[]): Promise<Undoable> {
  const { undoToken } = await changeKeyring(context, (transaction) =>
    transaction.edit(tiesDocument, (document) => void (document.ties = change(document.ties))),
  );
  return { undoToken };
}

export function specAt(place: Place, tag: string): Spec {
  if (!place) return { under: 'orphans', tag };
  return 'ghost' in place
    ? { under: 'ghost', name: place.ghost, tag }
    : { under: 'master', name: place.master, tag };
}

/** A master is stored by its fingerprint, so that neither a namesake nor a new working key redirects the tie. */
function pinned(context: Context, spec: Spec): Spec {
  const { place, tag } = resolveSpec(context, spec);
  return spec.under === 'ghost' ? spec : specAt(place, tag);
}

/** Replaces any earlier tie of the file. Nothing is synced yet. */
export async function addTie(
  context: Context,
  file: string,
  spec: Spec | null,
  secret: boolean,
): Promise<Undoable> {
  if (file === '-') throw new KeygroveError('invalid-argument', 'Standard input cannot be tied.');
  const tie = { path: resolve(file), spec: spec && formatSpec(pinned(context, spec)), secret };
  return editTies(context, (ties) => [...ties.filter(({ path }) => path !== tie.path), tie]);
}

export function requireTie(context: Context, file: string): Tie {
  const tie = listTies(context).find(({ path }) => path === resolve(file));
  if (!tie) throw new KeygroveError('not-found', `${file} is not a tied file.`);
  return tie;
}

/** The file itself stays. */
export async function removeTie(context: Context, file: string): Promise<Undoable> {
  const tie = requireTie(context, file);
  return editTies(context, (ties) => ties.filter(({ path }) => path !== tie.path));
}

function specOf({ spec }: Tie): Spec | null {
  const parsed = spec === null ? null : parseSpec(spec);
  if (spec !== null && !parsed) throw new KeygroveError('damaged', `"${spec}" in ties.json is not a SPEC.`);
  return parsed;
}

export async function syncTie(
  context: Context,
  tie: Tie,
  { dryRun }: { dryRun: boolean },
): Promise<SyncOutcome> {
  const { path, secret } = tie;
  const outcome: SyncOutcome = { path, changes: [], problems: [] };
  await noting(context, outcome, async () => {
    Object.assign(outcome, ...(await syncFiles(context, [{ path, spec: specOf(tie) }], { secret, dryRun })));
  });
  return outcome;
}

function slotOf({ spec }: Tie): TiedFile['slot'] {
  const parsed = spec === null ? null : parseSpec(spec);
  if (!parsed || !('name' in parsed)) return parsed && { place: null, tag: parsed.tag };
  return {
    place: parsed.under === 'ghost' ? { ghost: parsed.name } : { master: parsed.name },
    tag: parsed.tag,
  };
}

export async function previewTie(context: Context, tie: Tie): Promise<Omit<TiedFile, 'file'>> {
  const { changes, problems, notes } = await syncTie(context, tie, { dryRun: true });
  const preview = createHash('sha256')
    .update(JSON.stringify([tie, changes]))
    .digest('hex');
  return { slot: slotOf(tie), secret: tie.secret, changes, problems, notes, preview };
}

/** Refuses where the sync would do something other than what the user was shown. */
export async function syncAsPreviewed(context: Context, tie: Tie, preview: string): Promise<SyncOutcome> {
  const now = await previewTie(context, tie);
  // Syncing another file may have done all that this one was to do.
  if (now.preview === preview || now.changes.length === 0) return syncTie(context, tie, { dryRun: false });
  throw new KeygroveError(
    'conflict',
    `What a sync of ${tie.path} would do has changed.`,
    'Look at it again, then sync.',
  );
}
