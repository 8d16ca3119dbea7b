import type * as Backups from '../../core/backup';
import { type Action, type Invocation, invoking } from '../session/invocation';

export interface Job<Options = unknown> extends Invocation<Options> {
  backups: typeof Backups;
}

export function action<Options>(work: (job: Job<Options>) => void | Promise<void>): Action {
  return invoking<Options>(async (invocation) =>
    work({ ...invocation, backups: await import('../../core/backup') }),
  );
}
