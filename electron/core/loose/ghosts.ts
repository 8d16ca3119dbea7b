import type { Undoable } from '../../../shared/activity';
import { KeygroveError } from '../../../shared/errors';
import { changeKeyring } from '../keyring/change';
import { type Filings, ghostOf, looseDocument } from '../keyring/loose/document';
import type { Context } from '../secrets/context';

const LONGEST_USER_ID = 2048;

/** It is kept exactly as given, since a hop compares bytes. */
export function checkGhostName(userId: string): void {
  if (userId.trim() === '') throw new KeygroveError('invalid-argument', 'The user ID of a ghost is empty.');
  if (/\p{Cc}/u.test(userId) || Buffer.byteLength(userId) > LONGEST_USER_ID)
    throw new KeygroveError('invalid-argument', `A user ID is one line of at most ${LONGEST_USER_ID} bytes.`);
}

export function ensureGhost({ ghosts }: Filings, userId: string): void {
  checkGhostName(userId);
  if (!ghosts.some((ghost) => ghost.userId === userId)) ghosts.push({ userId, refused: [] });
}

function requireGhost({ ghosts }: Filings, userId: string): Filings['ghosts'][number] {
  const ghost = ghosts.find((known) => known.userId === userId);
  if (ghost) return ghost;
  throw new KeygroveError('not-found', `There is no ghost "${userId}".`, 'Give its whole user ID, exactly.');
}

export async function editFilings(context: Context, change: (filings: Filings) => void): Promise<Undoable> {
  const { undoToken } = await changeKeyring(context, (transaction) =>
    transaction.edit(looseDocument, change),
  );
  return { undoToken };
}

function removeFrom(filings: Filings, userId: string, heir: string | null): void {
  const ghost = requireGhost(filings, userId);
  filings.ghosts = filings.ghosts.filter((other) => other !== ghost);
  for (const filing of Object.values(filings.keys)) {
    if (ghostOf(filing.place) === userId) filing.place = heir === null ? null : { ghost: heir };
  }
}

/** A ghost that exists already stays as it is. */
export function addGhost(context: Context, userId: string): Promise<Undoable> {
  return editFilings(context, (filings) => ensureGhost(filings, userId));
}

/** Its keys return to Orphans. */
export function removeGhost(context: Context, userId: string): Promise<Undoable> {
  return editFilings(context, (filings) => removeFrom(filings, userId, null));
}

export function renameGhost(context: Context, userId: string, newUserId: string): Promise<Undoable> {
  return editFilings(context, (filings) => {
    if (requireGhost(filings, userId).userId === newUserId) return;
    if (filings.ghosts.some((ghost) => ghost.userId === newUserId))
      throw new KeygroveError(
        'exists',
        `There is a ghost "${newUserId}" already.`,
        'Move the keys there instead.',
      );
    removeFrom(filings, userId, newUserId);
    ensureGhost(filings, newUserId);
  });
}

/** Forgets that a hop was undone, so that it takes place where its conditions hold. */
export function allowHop(context: Context, userId: string): Promise<Undoable> {
  return editFilings(context, (filings) => void (requireGhost(filings, userId).refused = []));
}
