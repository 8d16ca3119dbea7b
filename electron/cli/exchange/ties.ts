import { addTie, listTies, removeTie, requireTie, syncTie } from '../../core/exchange/ties';
import type { Session } from '../session/session';
import { printLines, tell } from '../terminal/output';
import { contextFor, type ExchangeFlags, printOutcomes, refuse } from './flags';
import { readTied } from './sync';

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

export async function tiesSync(session: Session, files: string[], flags: ExchangeFlags): Promise<void> {
  const context = await contextFor(session, flags);
  const ties = files.length > 0 ? files.map((file) => requireTie(context, file)) : listTies(context);
  if (ties.length === 0) tell('No file is tied. Add one with "keygrove ties add".');
  for (const tie of ties)
    printOutcomes([await syncTie(context, tie, { dryRun: flags.dryRun === true })], flags);
}
