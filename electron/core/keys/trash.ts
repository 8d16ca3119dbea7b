import { randomBytes } from 'node:crypto';
import * as z from 'zod';
import type { TrashEntry } from '../../../shared/api/keys';
import { KeygroveError } from '../../../shared/errors';
import type { Context } from '../context';
import { changeKeyring } from '../keyring/change';
import type { Transaction } from '../keyring/transaction';
import { defineDocument } from '../storage/document';
import { creationTime, toIsoTime } from '../time';

const entrySchema = z.looseObject({
  id: z.string().regex(/^[0-9a-f]{8}$/),
  /** `key`, `part` (of a key that stays) or `loose`. */
  kind: z.string(),
  deleted: z.string(),
  fingerprint: z.string(),
  /** Whose it is. */
  label: z.string(),
  /** What it is: "Secret key", "Subkey 77B0…". */
  what: z.string(),
  secret: z.boolean(),
  /** What else restoring brings back. Its form belongs to the kind. */
  details: z.record(z.string(), z.unknown()).default({}),
});

export type StoredTrashEntry = z.output<typeof entrySchema>;

/** The list of what was deleted. Each entry's OpenPGP packets are in `trash/ID.pgp`. */
export const trashDocument = defineDocument(
  'trash',
  z.looseObject({ entries: z.array(entrySchema).default([]) }),
);

export function trashPath(id: string): string {
  return `trash/${id}.pgp`;
}

export interface Discarded extends Pick<TrashEntry, 'fingerprint' | 'label' | 'what' | 'secret'> {
  kind: 'key' | 'part' | 'loose';
  details?: Record<string, unknown>;
  packets: Buffer;
}

/** Call it in the transaction that deletes the thing. Returns the entry's ID. */
export function stageTrash(context: Context, transaction: Transaction, discarded: Discarded): string {
  const { packets, details = {}, ...description } = discarded;
  const id = randomBytes(4).toString('hex');
  const deleted = toIsoTime(creationTime(context));
  transaction.writeFile(trashPath(id), packets);
  transaction.edit(
    trashDocument,
    ({ entries }) => void entries.push({ id, deleted, ...description, details }),
  );
  return id;
}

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

/** Removes entries from the trash, and returns them in the order of their deletion. */
export function takeFromTrash(
  transaction: Transaction,
  ids: readonly string[],
): { entry: StoredTrashEntry; packets: Buffer | null }[] {
  const taken = transaction.read(trashDocument).entries.filter(({ id }) => ids.includes(id));
  const missing = ids.find((id) => !taken.some((entry) => entry.id === id));
  if (missing !== undefined) throw new KeygroveError('not-found', `The trash has no entry ${missing}.`);
  transaction.edit(trashDocument, (trash) => {
    trash.entries = trash.entries.filter(({ id }) => !ids.includes(id));
  });
  return taken.map((entry) => {
    const packets = transaction.readFile(trashPath(entry.id));
    transaction.writeFile(trashPath(entry.id), null);
    return { entry, packets };
  });
}

/** Deletes entries for good. */
export async function eraseFromTrash(context: Context, ids: readonly string[]): Promise<void> {
  await changeKeyring(context, (transaction) => void takeFromTrash(transaction, ids));
}
