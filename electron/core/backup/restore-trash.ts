import * as z from 'zod';
import type { Undoable } from '../../../shared/activity';
import type { DifferingSecret } from '../../../shared/api/exchange';
import { KeygroveError } from '../../../shared/errors';
import { TRUST_LEVELS } from '../../../shared/tree';
import { changeKeyring } from '../keyring/change';
import { stageDamagedSecrets } from '../keyring/copies/keep-secrets';
import { choicesFor, otherCopies } from '../keyring/copies/other-copies';
import { originsDocument } from '../keyring/origins';
import type { Transaction } from '../keyring/transaction';
import { type StoredTrashEntry, trashPath } from '../keyring/trash-store';
import { offerAsWorkingKey } from '../keyring/working-key';
import { restoreLooseKey } from '../loose/trash';
import { type ParsedKey, parseKeyring } from '../pgp/parse-keyring';
import { mergeWeighed } from '../pgp/secret-copies';
import type { Context } from '../secrets/context';
import { knownPassphrases } from '../secrets/known-passphrases';
import { trustDocument } from '../trust/database';
import { findInTrash, removeFromTrash } from './trash';

const decisionsSchema = z.looseObject({
  workingKey: z.boolean().optional(),
  disabled: z.boolean().optional(),
  ownertrust: z.enum(TRUST_LEVELS).optional(),
  tofuPolicy: z.enum(['good', 'unknown', 'bad', 'ask']).optional(),
});

/** Adds a copy's packets to the stored key. Returns false where a secret was not taken, which the caller must keep. */
export async function stageKeyCopy(
  context: Context,
  transaction: Transaction,
  { certificate, secrets }: ParsedKey,
  typed: readonly string[] = [],
): Promise<boolean> {
  const { fingerprint } = certificate;
  transaction.mergeCertificate(certificate);
  const merged = await mergeWeighed(
    transaction.secrets(fingerprint),
    secrets,
    knownPassphrases(context, fingerprint, typed),
  );
  stageDamagedSecrets(transaction, certificate, merged.damaged);
  transaction.replaceSecrets(fingerprint, merged.secrets);
  return merged.rivals.size + merged.problems.length === 0;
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

/** Returns whether the keyring has all of the entry afterwards. */
async function restoreEntry(
  context: Context,
  transaction: Transaction,
  entry: StoredTrashEntry,
  typed: readonly string[],
): Promise<boolean> {
  const packets = transaction.readFile(trashPath(entry.id));
  const { kind, fingerprint, label } = entry;
  const damaged = new KeygroveError(
    'damaged',
    `${trashPath(entry.id)} in the home is ${packets ? 'damaged' : 'missing'}.`,
  );
  if (!packets) throw damaged;
  if (kind === 'loose') return restoreLooseKey(context, transaction, packets, entry.details, typed);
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
  const isWhole = await stageKeyCopy(context, transaction, key, typed);
  if (kind === 'key') restoreDecisions(transaction, entry);
  return isWhole;
}

/** Returns the entries that stay in the trash. `typed` are passphrases to compare copies with. */
export async function stageRestore(
  context: Context,
  transaction: Transaction,
  ids: readonly string[],
  typed: readonly string[] = [],
): Promise<StoredTrashEntry[]> {
  const staying: StoredTrashEntry[] = [];
  // The latest first: a key comes back before the parts that were deleted from it earlier.
  for (const entry of findInTrash(transaction, ids).reverse())
    if (!(await restoreEntry(context, transaction, entry, typed))) staying.push(entry);
  removeFromTrash(
    transaction,
    ids.filter((id) => !staying.some((entry) => entry.id === id)),
  );
  return staying;
}

/**
 * Merges entries with whatever of their keys is in the keyring by now. One whose secret is not taken stays in the
 * trash, and is named in `differing`.
 */
export async function restoreFromTrash(
  context: Context,
  ids: readonly string[],
): Promise<Undoable & { differing: DifferingSecret[] }> {
  const { undoToken, value } = await changeKeyring(context, (transaction) =>
    stageRestore(context, transaction, ids),
  );
  const copies = value.length > 0 ? otherCopies(context.keyring) : [];
  const differing = value.map(({ id, fingerprint, label }) => {
    const isRival = copies.some((copy) => copy.id === id);
    const cause = isRival ? 'differs from the one here' : 'is damaged';
    return {
      id,
      fingerprint,
      message: `The deleted secret key of ${label} ${cause}, and was not taken. It stays in the trash.`,
      hint: isRival ? choicesFor(id) : 'Import the key from a backup.',
    };
  });
  return { undoToken, differing };
}
