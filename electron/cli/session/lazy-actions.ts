import type { Command } from 'commander';
import { runSession, type Session } from './session';

type Work<Args extends unknown[]> = (session: Session, ...args: Args) => void | Promise<void>;

/** Makes command actions that load their module only when they run. Commander passes the arguments, the options, then the command. */
export function lazyActions<Actions>(
  load: () => Promise<Actions>,
): <Args extends unknown[]>(pick: (actions: Actions) => Work<Args>) => (...args: unknown[]) => Promise<void> {
  return (pick) =>
    (...args) =>
      runSession(args.at(-1) as Command, async (session) =>
        (pick(await load()) as Work<unknown[]>)(session, ...args.slice(0, -1)),
      );
}
