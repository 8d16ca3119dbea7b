import type { TrashEntry } from '../../../shared/api/backup';
import { KeygroveError } from '../../../shared/errors';
import { changeKeyring } from '../keyring/change';
import { readCopyFiles } from '../keyring/copies/copy-files';
import { warnOfLeftCopies } from '../keyring/copies/other-copies';
import type { Transaction } from '../keyring/transaction';
import { type StoredTrashEntry, trashDocument, trashPath } from '../keyring/trash-store';
import type { Context } from '../secrets/context';

/** The newest first. */
export function listTrash({ keyring }: Pick<Context, 'keyring'>): TrashEntry[] {
  return keyring
    .read(trashDocument)
    .entries.map(({ id, deleted, fingerprint, label, what, secret }) => ({
      id,
      deleted,
      fingerprint,
      label,
      what,
      secret,
    }))
    .reverse();
}

/** The entries with these IDs, in the order of their deletion. */
export function findInTrash(transaction: Transaction, ids: readonly string[]): StoredTrashEntry[] {
  const found = transaction.read(trashDocument).entries.filter(({ id }) => ids.includes(id));
  const missing = ids.find((id) => !found.some((entry) => entry.id === id));
  if (missing !== undefined) throw new KeygroveError('not-found', `The trash has no entry ${missing}.`);
  return found;
}

export function removeFromTrash(transaction: Transaction, ids: readonly string[]): void {
  for (const { id } of findInTrash(transaction, ids)) transaction.writeFile(trashPath(id), null);
  transaction.edit(trashDocument, (trash) => {
    trash.entries = trash.entries.filter(({ id }) => !ids.includes(id));
  });
}

/** Deletes entries for good. */
export async function eraseFromTrash(context: Context, ids: readonly string[]): Promise<void> {
  const erased = readCopyFiles(context.keyring).filter(
    ({ id, place }) => place === 'trash' && ids.includes(id),
  );
  await changeKeyring(context, (transaction) => removeFromTrash(transaction, ids));
  warnOfLeftCopies(
    context,
    erased.flatMap(({ secrets }) => secrets.map(({ key }) => key)),
  );
}
