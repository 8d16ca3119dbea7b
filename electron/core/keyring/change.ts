import type { Notice } from '../../../shared/activity';
import type { Context } from '../context';
import { MOVE_TOKEN_PREFIX } from '../loose/document';
import { hasLooseKeysOrGhosts } from '../loose/store';
import { stageUndoMove } from '../loose/undo-move';
import type { Committed } from './keyring';
import type { Transaction } from './transaction';

/**
 * How operations change keys: `Keyring.update`, with the context's progress and cancellation.
 * The hops and merges that the change brings about are stored with it, and announced.
 */
export async function changeKeyring<Value>(
  context: Context,
  work: (transaction: Transaction) => Value | Promise<Value>,
): Promise<Committed<Value>> {
  let notices: Notice[] = [];
  const committed = await context.keyring.update(async (transaction) => {
    const value = await work(transaction);
    if (hasLooseKeysOrGhosts(context.keyring, transaction)) {
      const { settle } = await import('../loose/settle');
      notices = await settle(context, transaction);
    }
    return value;
  }, context);
  for (const notice of notices) context.notify(notice);
  return committed;
}

/** Takes the token of a change or of an automatic move. */
export async function undoChange(context: Context, undoToken: string): Promise<void> {
  if (!undoToken.startsWith(MOVE_TOKEN_PREFIX)) return context.keyring.undo(undoToken);
  const id = undoToken.slice(MOVE_TOKEN_PREFIX.length);
  await changeKeyring(context, (transaction) => stageUndoMove(transaction, id));
}
