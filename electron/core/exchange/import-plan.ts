import type { ImportEntry, ImportReport } from '../../../shared/api/exchange';
import { toFailure } from '../../../shared/errors';
import { keyIdOf, plural } from '../../../shared/text';
import { mapWithProgress } from '../base/activity';
import { Moment } from '../base/time';
import { evaluateCertificate, nameOf } from '../certificates/evaluate';
import type { CertificateFacts } from '../certificates/facts';
import type { Transaction } from '../keyring/transaction';
import { type IncomingLoose, planLoose, type PlannedLoose } from '../loose/add';
import type { Certificate, Secrets } from '../pgp/certificate';
import type { ParsedKey, ParsedKeyring } from '../pgp/parse-keyring';
import { isSecretPacket } from '../pgp/public-key';
import { mergeWeighed } from '../pgp/secret-copies';
import type { Context } from '../secrets/context';
import { knownPassphrases } from '../secrets/known-passphrases';
import { type CertificatePlanning, labelOf, planCertificate } from './import-certificate';
import { backSignedSubkeys, looseSubkeysOf } from './import-loose';
import type { Rival } from './import-secrets';
import { withSignaturesAttached } from './import-signatures';

export interface ImportOptions {
  /** Without it, only the public parts of secret keys are taken. */
  secrets: boolean;
  /** Passphrases that the user has given for this import, to compare copies with. */
  typed?: readonly string[];
  /** Names the file or folder that a key came from. */
  sourceOf?: (fingerprint: string) => string | undefined;
}

export interface PlannedKey {
  entry: ImportEntry;
  /** The stored packets and the new ones. */
  certificate: Certificate;
  secrets: Secrets;
  /** The stored secrets that are provably damaged, and give way. */
  damaged: Secrets;
  rivals: Rival[];
  facts: CertificateFacts;
}

export interface ImportPlan extends Omit<ImportReport, 'entries'> {
  keys: PlannedKey[];
  loose: PlannedLoose[];
}

/** A keyring, and the keys of any SSH and PEM files that came with it. */
export interface Incoming extends ParsedKeyring {
  fileKeys?: IncomingLoose[];
}

interface Planning extends ImportOptions, CertificatePlanning {}

/** The copies are weighed in turn, so two that come in one import meet as well. */
async function mergeSecrets(
  certificate: Certificate,
  copies: ParsedKey[],
  planning: Planning,
): Promise<Pick<PlannedKey, 'secrets' | 'damaged' | 'rivals'> & { gained: boolean }> {
  const { fingerprint } = certificate;
  const passphrases = knownPassphrases(planning.context, fingerprint, planning.typed);
  let [secrets, gained] = [planning.stored.secrets(fingerprint), false];
  let damaged: Secrets = new Map();
  const rivals: Rival[] = [];
  for (const copy of copies.filter((one) => one.secrets.size > 0)) {
    const merged = await mergeWeighed(secrets, copy.secrets, passphrases);
    secrets = merged.secrets;
    gained ||= merged.gained.size > 0;
    damaged = new Map([...damaged, ...merged.damaged]);
    if (merged.rivals.size > 0) rivals.push({ fingerprint, certificate, secrets: merged.rivals });
    planning.skipped.push(...merged.problems);
  }
  return { secrets, gained, damaged, rivals };
}

async function planKey(first: ParsedKey, copies: ParsedKey[], planning: Planning): Promise<PlannedKey> {
  const { context } = planning;
  const { fingerprint } = first.certificate;
  const { certificate, facts, status, changes } = await planCertificate(first, copies, planning);
  const { gained, ...merged } = await mergeSecrets(certificate, planning.secrets ? copies : [], planning);
  const state = evaluateCertificate(facts, new Moment(context.now()));
  const entry: ImportEntry = {
    fingerprint,
    userId: nameOf(state),
    algorithm: facts.algorithm,
    status: status === 'unchanged' && gained ? 'updated' : status,
    changes: gained && status !== 'new' ? [...changes, 'secret key'] : changes,
    newSecret: gained,
    expired: state.expired,
    revoked: state.revocation !== null,
  };
  return { entry, certificate, facts, ...merged };
}

/** What an import would do. It only reads from `stored`. */
export async function planImport(
  context: Context,
  stored: Transaction,
  incoming: Incoming,
  options: ImportOptions,
): Promise<ImportPlan> {
  const fingerprints = [
    ...context.keyring.snapshot.facts.keys(),
    ...incoming.keys.map(({ certificate }) => certificate.fingerprint),
  ];
  const planning: Planning = {
    ...options,
    context,
    stored,
    knownKeyIds: new Set(fingerprints.map(keyIdOf)),
    skipped: [...incoming.problems],
    notes: [],
  };
  const keys = await withSignaturesAttached(incoming, planning);
  const secretCount =
    keys.filter(({ secrets }) => secrets.size > 0).length +
    incoming.looseSubkeys.filter(({ packet }) => isSecretPacket(packet)).length;
  if (!options.secrets && secretCount > 0)
    planning.notes.push(`Only the public parts of ${plural(secretCount, 'secret key')} were taken.`);

  const copiesOf = new Map<string, [ParsedKey, ...ParsedKey[]]>();
  for (const key of keys) {
    const copies = copiesOf.get(key.certificate.fingerprint);
    if (copies) copies.push(key);
    else copiesOf.set(key.certificate.fingerprint, [key]);
  }
  const planned = await mapWithProgress([...copiesOf.values()], 'Reading keys', context, (copies) =>
    planKey(copies[0], copies, planning).catch((error: unknown) => {
      planning.skipped.push(`${labelOf(copies[0].certificate)}: ${toFailure(error).message}`);
      return [];
    }),
  );
  const loose = await planLoose(
    context,
    stored,
    [
      ...(await looseSubkeysOf(incoming, planning)),
      ...(await backSignedSubkeys(planned.flat())),
      ...(incoming.fileKeys ?? []),
    ],
    options.typed,
  );
  return { keys: planned.flat(), loose, skipped: [...new Set(planning.skipped)], notes: planning.notes };
}
