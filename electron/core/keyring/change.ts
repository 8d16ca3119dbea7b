import type { Notice } from '../../../shared/activity';
import type { KeyringContext } from './context';
import type { Committed } from './keyring';
import { MOVE_TOKEN_PREFIX } from './loose/document';
import { hasLooseKeysOrGhosts } from './loose/store';
import { stageUndoMove } from './loose/undo-move';
import type { Transaction } from './transaction';

/**
 * How operations change keys: `Keyring.update`, with the context's progress and cancellation.
 * The hops and merges that the change brings about are stored with it, and announced.
 */
export async function changeKeyring<Value>(
  context: KeyringContext,
  work: (transaction: Transaction) => Value | Promise<Value>,
): Promise<Committed<Value>> {
  let notices: Notice[] = [];
  let damaged: readonly string[] = [];
  const committed = await context.keyring.update(async (transaction) => {
    const value = await work(transaction);
    if (hasLooseKeysOrGhosts(context.keyring, transaction)) {
      const { settle } = await import('./loose/settle');
      notices = await settle(context, transaction);
    }
    damaged = transaction.damagedSecrets;
    return value;
  }, context);
  for (const path of damaged)
    context.notify({
      level: 'warning',
      message: `A stored secret key was damaged. Its bytes are kept as ${path}.`,
    });
  for (const notice of notices) context.notify(notice);
  return committed;
}

/** Takes the token of a change or of an automatic move. */
export async function undoChange(context: KeyringContext, undoToken: string): Promise<void> {
  if (!undoToken.startsWith(MOVE_TOKEN_PREFIX)) {
    const { stageUndoneSecrets } = await import('./copies/undo-secrets');
    return context.keyring.undo(undoToken, (transaction, paths) =>
      stageUndoneSecrets(context, transaction, paths),
    );
  }
  const id = undoToken.slice(MOVE_TOKEN_PREFIX.length);
  await changeKeyring(context, (transaction) => stageUndoMove(transaction, id));
}
