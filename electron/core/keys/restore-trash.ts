import * as z from 'zod';
import type { Undoable } from '../../../shared/activity';
import { KeygroveError } from '../../../shared/errors';
import { TRUST_LEVELS } from '../../../shared/tree';
import type { Context } from '../context';
import { changeKeyring } from '../keyring/change';
import { trustDocument } from '../keyring/documents';
import type { Transaction } from '../keyring/transaction';
import { offerAsWorkingKey } from '../keyring/working-key';
import { restoreLooseKey } from '../loose/trash';
import { originsDocument } from '../network/documents';
import type { Packet } from '../pgp/packets';
import { type ParsedKey, parseKeyring } from '../pgp/parse-keyring';
import { holdsSecret, protectionOf } from '../pgp/secret-key';
import { type StoredTrashEntry, takeFromTrash, trashPath } from './trash';

const decisionsSchema = z.looseObject({
  workingKey: z.boolean().optional(),
  disabled: z.boolean().optional(),
  ownertrust: z.enum(TRUST_LEVELS).optional(),
  tofuPolicy: z.enum(['good', 'unknown', 'bad', 'ask']).optional(),
});

/** Adds a copy's packets to the stored key. A secret that is here stays; a stub gives way to a secret. */
export function stageKeyCopy(transaction: Transaction, { certificate, secrets }: ParsedKey): void {
  const rankOf = (packet: Packet | undefined): number =>
    packet ? (holdsSecret(protectionOf(packet)) ? 3 : protectionOf(packet) === 'card' ? 2 : 1) : 0;
  transaction.mergeCertificate(certificate);
  const stored = transaction.secrets(certificate.fingerprint);
  const gained = [...secrets].filter(([key, packet]) => rankOf(packet) > rankOf(stored.get(key)));
  transaction.replaceSecrets(certificate.fingerprint, new Map([...stored, ...gained]));
}

/** What the user has decided since the deletion stands. */
function restoreDecisions(transaction: Transaction, { fingerprint, details }: StoredTrashEntry): void {
  const { workingKey, disabled, ownertrust, tofuPolicy } = decisionsSchema.safeParse(details).data ?? {};
  transaction.edit(trustDocument, (trust) => {
    if (ownertrust) trust.ownertrust[fingerprint] ??= ownertrust;
    if (tofuPolicy) trust.tofuPolicies[fingerprint] ??= tofuPolicy;
    if (disabled && !trust.disabled.includes(fingerprint)) trust.disabled.push(fingerprint);
  });
  const origins = originsDocument.schema.safeParse({ keys: { [fingerprint]: details.history } }).data;
  transaction.edit(originsDocument, (draft) => void (draft.keys = { ...origins?.keys, ...draft.keys }));
  if (workingKey) offerAsWorkingKey(transaction, fingerprint);
}

function restoreEntry(
  context: Context,
  transaction: Transaction,
  entry: StoredTrashEntry,
  packets: Buffer | null,
): void {
  const { kind, fingerprint, label } = entry;
  const damaged = new KeygroveError(
    'damaged',
    `${trashPath(entry.id)} in the home is ${packets ? 'damaged' : 'missing'}.`,
  );
  if (!packets) throw damaged;
  if (kind === 'loose') return restoreLooseKey(context, transaction, packets, entry.details);
  if (kind !== 'key' && kind !== 'part')
    throw new KeygroveError(
      'newer-format',
      `A newer Keygrove deleted "${label}".`,
      'Update Keygrove to restore it.',
    );
  const {
    keys: [key],
    problems,
  } = parseKeyring(packets);
  if (key?.certificate.fingerprint !== fingerprint || problems.length > 0) throw damaged;
  if (kind === 'part' && !transaction.certificate(fingerprint)) {
    throw new KeygroveError(
      'not-found',
      `This belongs to the key of ${label}, which is not in the keyring.`,
      'Restore or import that key first.',
    );
  }
  stageKeyCopy(transaction, key);
  if (kind === 'key') restoreDecisions(transaction, entry);
}

/** Restores all the entries or none. It merges with whatever of the key is in the keyring by now. */
export async function restoreFromTrash(context: Context, ids: readonly string[]): Promise<Undoable> {
  const { undoToken } = await changeKeyring(context, (transaction) => {
    // The latest first: a key comes back before the parts that were deleted from it earlier.
    for (const { entry, packets } of takeFromTrash(transaction, ids).reverse())
      restoreEntry(context, transaction, entry, packets);
  });
  return { undoToken };
}
