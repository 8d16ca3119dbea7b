import type { Undoable } from '../../../shared/activity';
import { changeKeyring } from './change';
import type { KeyringContext } from './context';
import { settingsDocument } from './documents';
import { stateOf } from './survey';
import type { Transaction } from './transaction';

export async function setWorkingKey(context: KeyringContext, fingerprint: string): Promise<Undoable> {
  const { undoToken } = await changeKeyring(context, (transaction) => {
    stateOf(context, fingerprint);
    transaction.edit(settingsDocument, (settings) => void (settings.workingKey = fingerprint));
  });
  return { undoToken };
}

/** The first own key becomes the working key. Returns whether this one did. */
export function offerAsWorkingKey(transaction: Transaction, fingerprint: string): boolean {
  const { workingKey } = transaction.read(settingsDocument);
  if (workingKey !== null && transaction.certificate(workingKey)) return false;
  transaction.edit(settingsDocument, (settings) => void (settings.workingKey = fingerprint));
  return true;
}

export async function setMaxNestLevel(context: KeyringContext, level: number): Promise<void> {
  await changeKeyring(context, (transaction) => {
    transaction.edit(settingsDocument, (settings) => void (settings.maxNestLevel = level));
  });
}
