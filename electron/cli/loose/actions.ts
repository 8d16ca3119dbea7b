import { KeygroveError } from '../../../shared/errors';
import type { Place } from '../../../shared/key-formats';
import { undoChange } from '../../core/keyring/change';
import { looseDocument, MOVE_TOKEN_PREFIX } from '../../core/keyring/loose/document';
import { selectMaster } from '../../core/keyring/select';
import { parseUsage } from '../../core/keys/usage';
import { labelLooseKey, protectLooseKey, setTag } from '../../core/loose/edit';
import { addGhost, allowHop, removeGhost, renameGhost } from '../../core/loose/ghosts';
import { describePlace, selectSingleKey } from '../../core/loose/locate';
import { moveKeys } from '../../core/loose/move';
import type { Context } from '../../core/secrets/context';
import { contextFor, type ExchangeFlags } from '../exchange/flags';
import type { Session } from '../session/session';
import { printLines, tell } from '../terminal/output';

const SHOWN_ID_LENGTH = 8;

function selectLoose(context: Context, name: string): string {
  const { master, fingerprint } = selectSingleKey(context, name);
  if (master === null) return fingerprint;
  throw new KeygroveError(
    'invalid-argument',
    `"${name}" is a subkey that ${describePlace(context, { master })} has bound, and this needs a loose key.`,
    'A binding is a signature: it can be revoked, but not moved.',
  );
}

export async function ghostAdd({ context }: Session, userId: string): Promise<void> {
  await addGhost(context, userId);
}

export async function ghostRemove({ context }: Session, userId: string): Promise<void> {
  await removeGhost(context, userId);
}

export async function ghostRename({ context }: Session, userId: string, newUserId: string): Promise<void> {
  await renameGhost(context, userId, newUserId);
}

export async function ghostHop({ context }: Session, userId: string): Promise<void> {
  await allowHop(context, userId);
  if (context.keyring.read(looseDocument).ghosts.some((ghost) => ghost.userId === userId))
    tell('The ghost stays until the working key has certified exactly one master with its user ID.');
}

function readPlace(context: Context, where: string): Place {
  if (/^orphans?:?$/.test(where)) return null;
  if (where.startsWith('ghost:')) return { ghost: where.slice('ghost:'.length) };
  return { master: selectMaster(context, where).fingerprint };
}

export async function move(
  session: Session,
  name: string,
  where: string,
  flags: ExchangeFlags & { usage?: string },
): Promise<void> {
  const context = await contextFor(session, flags);
  const [key, place] = [selectLoose(context, name), readPlace(context, where)];
  const { bound } = await moveKeys(
    context,
    [key],
    place,
    flags.usage === undefined ? undefined : parseUsage(flags.usage),
  );
  tell(`${bound ? 'Bound' : 'Filed'} ${key} ${place ? 'under' : 'in'} ${describePlace(context, place)}.`);
}

export async function undoMove(
  { context }: Session,
  id: string | undefined,
  { list }: { list?: boolean },
): Promise<void> {
  const { moves } = context.keyring.read(looseDocument);
  if (list)
    return printLines(moves.map((one) => `${one.id.slice(0, SHOWN_ID_LENGTH)}  ${one.at}  ${one.message}`));
  const chosen = moves.filter((one) => one.id.startsWith(id ?? '')).at(-1);
  if (!chosen)
    throw new KeygroveError('not-found', `There is no automatic move ${id === undefined ? 'to undo' : id}.`);
  await undoChange(context, MOVE_TOKEN_PREFIX + chosen.id);
  tell(`Undone: ${chosen.message}`);
}

export async function tag({ context }: Session, name: string, word: string | undefined): Promise<void> {
  await setTag(context, selectSingleKey(context, name), word || null);
}

export async function comment({ context }: Session, name: string, text: string): Promise<void> {
  await labelLooseKey(context, selectLoose(context, name), { comment: text });
}

export async function protect(session: Session, name: string, flags: ExchangeFlags): Promise<void> {
  const context = await contextFor(session, flags);
  await protectLooseKey(context, selectLoose(context, name));
}
