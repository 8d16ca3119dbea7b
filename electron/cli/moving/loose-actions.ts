import { KeygroveError } from '../../../shared/errors';
import type { Place } from '../../../shared/key-formats';
import type { Context } from '../../core/context';
import { importFiles, previewFiles } from '../../core/exchange/import-files';
import { undoChange } from '../../core/keyring/change';
import { selectMaster } from '../../core/keyring/select';
import { parseUsage } from '../../core/keys/usage';
import { looseDocument, MOVE_TOKEN_PREFIX } from '../../core/loose/document';
import { labelLooseKey, protectLooseKey, setTag } from '../../core/loose/edit';
import { addGhost, allowHop, removeGhost, renameGhost } from '../../core/loose/ghosts';
import { describePlace, selectSingleKey } from '../../core/loose/locate';
import { moveKeys } from '../../core/loose/move';
import { listSshKeyFiles, SSH_IMPORT } from '../../core/loose/ssh-folder';
import { addTie, listTies, removeTie, requireTie, syncTie } from '../../core/loose/ties';
import { printLines, tell } from '../output';
import { printImportReport } from '../print-import';
import type { Session } from '../session';
import { contextFor, type MovingFlags, printOutcomes, refuse } from './flags';
import { readTied } from './sync';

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

export async function importSsh(
  session: Session,
  folder: string | undefined,
  flags: MovingFlags,
): Promise<void> {
  const context = await contextFor(session, flags);
  printImportReport(
    await (flags.dryRun ? previewFiles : importFiles)(context, await listSshKeyFiles(folder), SSH_IMPORT),
  );
  if (flags.dryRun) tell('This was a dry run: nothing was imported.');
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
  flags: MovingFlags & { usage?: string },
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

export async function protect(session: Session, name: string, flags: MovingFlags): Promise<void> {
  const context = await contextFor(session, flags);
  await protectLooseKey(context, selectLoose(context, name));
}

export function tiesList({ context }: Session): void {
  printLines(
    listTies(context).map(
      ({ path, spec, secret }) => `${secret ? 'secret' : 'public'}  ${spec ? `${spec}=` : ''}${path}`,
    ),
  );
}

export async function tiesAdd(
  { context }: Session,
  words: string[],
  { secret = false }: { secret?: boolean },
): Promise<void> {
  const ties = words.map((word) => {
    const tied = readTied(word, true, context.signal);
    return tied.create ? refuse(word, 'a tie stores no shell command.', 'Leave out the braces.') : tied;
  });
  for (const { path, spec } of ties) await addTie(context, path, spec, secret);
}

export async function tiesRemove({ context }: Session, files: string[]): Promise<void> {
  for (const file of files) await removeTie(context, file);
}

export async function tiesSync(session: Session, files: string[], flags: MovingFlags): Promise<void> {
  const context = await contextFor(session, flags);
  const ties = files.length > 0 ? files.map((file) => requireTie(context, file)) : listTies(context);
  if (ties.length === 0) tell('No file is tied. Add one with "keygrove ties add".');
  for (const tie of ties)
    printOutcomes([await syncTie(context, tie, { dryRun: flags.dryRun === true })], flags);
}
