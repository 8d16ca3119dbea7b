import type { Context } from '../context';
import type { Committed } from './keyring';
import type { Transaction } from './transaction';

/** How operations change keys: `Keyring.update`, with the context's progress and cancellation. */
export function changeKeyring<Value>(
  context: Context,
  work: (transaction: Transaction) => Value | Promise<Value>,
): Promise<Committed<Value>> {
  return context.keyring.update(work, context);
}
