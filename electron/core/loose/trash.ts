import type { Undoable } from '../../../shared/activity';
import { KeygroveError } from '../../../shared/errors';
import { changeKeyring } from '../keyring/change';
import { warnOfLeftCopies } from '../keyring/copies/other-copies';
import { filingSchema, looseDocument } from '../keyring/loose/document';
import { filingOf, labelOf, loosePath, serializeLooseKey, stagedLooseKey } from '../keyring/loose/store';
import type { Transaction } from '../keyring/transaction';
import { stageTrash } from '../keyring/trash-store';
import { parseKeyring } from '../pgp/parse-keyring';
import type { PublicKey } from '../pgp/public-key';
import type { Context } from '../secrets/context';
import { planLoose, stageLoose } from './add';

/** Moves loose keys to the trash, with their filings. */
export async function deleteLooseKeys(context: Context, fingerprints: readonly string[]): Promise<Undoable> {
  const deleted: PublicKey[] = [];
  const { undoToken } = await changeKeyring(context, (transaction) => {
    for (const fingerprint of new Set(fingerprints)) {
      const [loose, filing] = [
        stagedLooseKey(transaction, fingerprint),
        filingOf(context.keyring, fingerprint),
      ];
      deleted.push(loose.key);
      stageTrash(context, transaction, {
        kind: 'loose',
        fingerprint,
        label: labelOf(fingerprint, filing),
        what: `Loose ${loose.key.algorithm} key`,
        secret: loose.secret !== null,
        details: filing,
        packets: serializeLooseKey(loose),
      });
      transaction.writeFile(loosePath(fingerprint), null);
      transaction.edit(looseDocument, ({ keys }) => {
        delete keys[fingerprint];
      });
    }
  });
  warnOfLeftCopies(context, deleted);
  return { undoToken };
}

/**
 * Brings back what `deleteLooseKeys` put into one entry of the trash. Returns false where its secret was not
 * taken, which the caller must keep.
 */
export async function restoreLooseKey(
  context: Context,
  transaction: Transaction,
  packets: Buffer,
  details: unknown,
  typed: readonly string[] = [],
): Promise<boolean> {
  const { looseSubkeys, problems } = parseKeyring(packets);
  if (problems.length > 0 || looseSubkeys.length === 0)
    throw new KeygroveError('damaged', `The deleted key is damaged. ${problems[0] ?? 'It is empty.'}`);
  const filing = filingSchema.safeParse(details).data;
  const planned = await planLoose(
    context,
    transaction,
    looseSubkeys.map((form) => ({ ...filing, ...form })),
    typed,
  );
  stageLoose(
    transaction,
    planned.map((one) => (one.status === 'new' && filing ? { ...one, filing } : one)),
  );
  return planned.every(({ rivals }) => rivals.length === 0);
}
