import type { ImportReport } from '../../../shared/api/exchange';
import { changeKeyring } from '../keyring/change';
import { stageDamagedSecrets } from '../keyring/copies/keep-secrets';
import { Transaction } from '../keyring/transaction';
import { offerAsWorkingKey } from '../keyring/working-key';
import { stageLoose } from '../loose/add';
import type { Context } from '../secrets/context';
import { looseEntry, looseRivals } from './import-loose';
import { type ImportOptions, type ImportPlan, type Incoming, planImport } from './import-plan';
import { type Keeping, reportRivals } from './import-secrets';

export function toImportReport({ keys, loose, skipped, notes }: ImportPlan): ImportReport {
  return { entries: [...keys.map(({ entry }) => entry), ...loose.map(looseEntry)], skipped, notes };
}

/** The report, with the secrets that differ from the stored ones. Without `keeping` it writes nothing. */
export function reportImport(context: Context, plan: ImportPlan, keeping?: Keeping): ImportReport {
  const rivals = [...plan.keys.flatMap((key) => key.rivals), ...plan.loose.flatMap(looseRivals)];
  return reportRivals(context, toImportReport(plan), rivals, keeping);
}

/** What `importKeyring` would do. It takes no lock and writes nothing. */
export function previewImport(
  context: Context,
  incoming: Incoming,
  options: ImportOptions,
): Promise<ImportPlan> {
  return planImport(context, new Transaction(context.keyring.home), incoming, options);
}

/** An import as part of a larger change. `isPreview` says that the transaction will be dropped. */
export async function stageImport(
  context: Context,
  transaction: Transaction,
  incoming: Incoming,
  options: ImportOptions & { isPreview?: boolean },
): Promise<ImportReport> {
  const plan = await planImport(context, transaction, incoming, options);
  for (const { entry, certificate, secrets, damaged } of plan.keys) {
    if (entry.status === 'unchanged' && !transaction.isDamaged(entry.fingerprint)) continue;
    stageDamagedSecrets(transaction, certificate, damaged);
    transaction.replaceCertificate(certificate);
    transaction.replaceSecrets(entry.fingerprint, secrets);
  }
  stageLoose(transaction, plan.loose);
  const own = plan.keys.map(({ entry }) => entry).filter(({ newSecret }) => newSecret);
  const first = own.find(({ expired, revoked }) => !expired && !revoked) ?? own[0];
  if (first && offerAsWorkingKey(transaction, first.fingerprint))
    plan.notes.push(`${first.userId} is now the working key.`);
  return reportImport(
    context,
    plan,
    options.isPreview ? undefined : { transaction, sourceOf: options.sourceOf },
  );
}

/** Merges keys into the keyring. What cannot be taken is named in `skipped`, and the rest is kept. */
export async function importKeyring(
  context: Context,
  incoming: Incoming,
  options: ImportOptions,
): Promise<ImportReport> {
  return (await changeKeyring(context, (transaction) => stageImport(context, transaction, incoming, options)))
    .value;
}
