import type { Command } from 'commander';
import type { Context } from '../../core/secrets/context';
import { runSession, type Session } from './session';

export interface Invocation<Options = unknown> {
  context: Context;
  session: Session;
  args: string[];
  options: Options;
}

export type Action = (this: Command) => Promise<void>;

export function invoking<Options>(work: (invocation: Invocation<Options>) => void | Promise<void>): Action {
  return function (this: Command) {
    return runSession(this, (session) =>
      work({ context: session.context, session, args: this.args, options: this.opts() as Options }),
    );
  };
}
