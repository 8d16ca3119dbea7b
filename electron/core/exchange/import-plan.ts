import type { ImportEntry, ImportReport } from '../../../shared/api/keyring';
import { toFailure } from '../../../shared/errors';
import { keyIdOf, plural } from '../../../shared/text';
import { mapWithProgress } from '../activity';
import type { Context } from '../context';
import { evaluateCertificate, nameOf } from '../keyring/evaluate';
import type { CertificateFacts } from '../keyring/facts';
import type { Transaction } from '../keyring/transaction';
import { type IncomingLoose, planLoose, type PlannedLoose } from '../loose/add';
import type { Certificate, Secrets } from '../pgp/certificate';
import type { Packet } from '../pgp/packets';
import type { ParsedKey, ParsedKeyring } from '../pgp/parse-keyring';
import { isSecretPacket } from '../pgp/public-key';
import { holdsSecret, protectionOf, unlockSecret } from '../pgp/secret-key';
import { Moment } from '../time';
import {
  attachLoneSignature,
  type CertificatePlanning,
  labelOf,
  planCertificate,
} from './import-certificate';
import { backSignedSubkeys, looseSubkeysOf } from './import-loose';

export interface ImportOptions {
  /** Without it, only the public parts of secret keys are taken. */
  secrets: boolean;
}

export interface PlannedKey {
  entry: ImportEntry;
  /** The stored packets and the new ones. */
  certificate: Certificate;
  secrets: Secrets;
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

/** A stored secret is never replaced: a copy may have a passphrase that the user has since forgotten. */
async function mergeSecrets(
  stored: Secrets,
  copies: ParsedKey[],
  planning: Planning,
): Promise<{ secrets: Secrets; gained: boolean }> {
  const rankOf = (packet: Packet | undefined): number => {
    const protection = packet && protectionOf(packet);
    return holdsSecret(protection) ? 3 : protection === 'card' ? 2 : Number(protection === 'offline');
  };
  const secrets = new Map(stored);
  for (const [fingerprint, packet] of copies.flatMap((copy) => [...copy.secrets])) {
    if (rankOf(packet) <= rankOf(secrets.get(fingerprint))) continue;
    try {
      if (protectionOf(packet) === 'none') await unlockSecret(packet, '');
      secrets.set(fingerprint, packet);
    } catch (error) {
      planning.skipped.push(toFailure(error).message);
    }
  }
  return {
    secrets,
    gained: [...secrets].some(([fingerprint, packet]) => stored.get(fingerprint) !== packet),
  };
}

async function planKey(first: ParsedKey, copies: ParsedKey[], planning: Planning): Promise<PlannedKey> {
  const { context, stored } = planning;
  const { fingerprint } = first.certificate;
  const { certificate, facts, status, changes } = await planCertificate(first, copies, planning);
  const { secrets, gained } = await mergeSecrets(
    stored.secrets(fingerprint),
    planning.secrets ? copies : [],
    planning,
  );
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
  return { entry, certificate, secrets, facts };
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
  const keys = [...incoming.keys];
  for (const packet of incoming.looseSignatures)
    keys.push(...(await attachLoneSignature(packet, incoming.keys, planning)));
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
  const loose = planLoose(context.keyring, stored, [
    ...(await looseSubkeysOf(incoming, planning)),
    ...(await backSignedSubkeys(planned.flat())),
    ...(incoming.fileKeys ?? []),
  ]);
  return { keys: planned.flat(), loose, skipped: [...new Set(planning.skipped)], notes: planning.notes };
}
