import { syncFiles, type Tied } from '../../core/exchange/sync';
import type { Session } from '../session/session';
import { contextFor, type ExchangeFlags, printOutcomes, readTarget, refuse } from './flags';
import { createWithCommand } from './shell-command';

export function readTied(word: string, secret: boolean, signal: AbortSignal): Tied {
  const target = readTarget(word);
  if (!target) return { path: word, spec: null };
  if (target.kind === 'key')
    refuse(
      word,
      'this form is for the export commands.',
      'Export to the file once, then sync it by its name.',
    );
  const { path, spec, command } = target;
  if (command === null) return { path, spec };
  if (!secret)
    refuse(word, 'sync-public runs no shell command.', 'Use sync-secret, or leave out the braces.');
  return { path, spec, create: () => createWithCommand(command, path, signal) };
}

export async function runSync(
  session: Session,
  words: string[],
  secret: boolean,
  flags: ExchangeFlags,
): Promise<void> {
  const context = await contextFor(session, flags);
  const ties = words.map((word) => readTied(word, secret, context.signal));
  printOutcomes(await syncFiles(context, ties, { ...flags, secret }), flags);
}
