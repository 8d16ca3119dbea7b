/** The public side of an import: what arrives of one certificate, merged with what is stored. */
import type { ImportEntry, ImportReport } from '../../../shared/api/exchange';
import { KeygroveError } from '../../../shared/errors';
import { plural } from '../../../shared/text';
import { KEY_LIMITS } from '../base/limits';
import { Moment, toIsoDate } from '../base/time';
import { evaluateCertificate } from '../certificates/evaluate';
import { type CertificateFacts, isSelfSigned } from '../certificates/facts';
import { examineCertificate } from '../certificates/self-facts';
import { listStrays, type Stray } from '../certificates/strays';
import type { Transaction } from '../keyring/transaction';
import {
  type Certificate,
  countSignatures,
  filterSignatures,
  mergeCertificates,
  packetsOf,
  userIdText,
  withoutPackets,
} from '../pgp/certificate';
import { Tag } from '../pgp/packets';
import type { ParsedKey } from '../pgp/parse-keyring';
import type { Context } from '../secrets/context';

export interface CertificatePlanning extends Pick<ImportReport, 'skipped' | 'notes'> {
  context: Context;
  stored: Transaction;
  knownKeyIds: Set<string>;
}

export interface PlannedCertificate extends Pick<ImportEntry, 'status' | 'changes'> {
  certificate: Certificate;
  facts: CertificateFacts;
}

export function labelOf({ fingerprint, users }: Certificate): string {
  const userId = users.find(({ packet }) => packet.tag === Tag.userId);
  return `Key ${fingerprint}${userId ? ` (${userIdText(userId.packet).slice(0, 200)})` : ''}`;
}

function withoutFlood(certificate: Certificate, { knownKeyIds, notes }: CertificatePlanning): Certificate {
  const count = countSignatures(certificate);
  if (count <= KEY_LIMITS.floodSignatures) return certificate;
  const kept = filterSignatures(certificate, (signature) => knownKeyIds.has(signature?.issuerKeyId ?? ''));
  const dropped = count - countSignatures(kept);
  if (dropped > 0)
    notes.push(
      `${labelOf(certificate)} is flooded: ${plural(dropped, 'signature')} by unknown keys left out.`,
    );
  return kept;
}

function checkSize(certificate: Certificate): void {
  const packets = packetsOf(certificate);
  if (packets.length > KEY_LIMITS.signaturesPerCertificate) {
    throw new KeygroveError(
      'limit',
      `It has ${packets.length} signatures and user IDs; the limit is ${KEY_LIMITS.signaturesPerCertificate}.`,
    );
  }
  if (packets.reduce((sum, { raw }) => sum + raw.length, 0) > KEY_LIMITS.certificateBytes) {
    throw new KeygroveError(
      'limit',
      `It is larger than ${KEY_LIMITS.certificateBytes / 2 ** 20} MiB, the limit for one key.`,
    );
  }
}

/** What a merge has added: "1 subkey", "2 signatures". */
export function describeGrowth(before: Certificate, after: Certificate): string[] {
  const counted = (count: number, noun: string): string[] => (count > 0 ? [plural(count, noun)] : []);
  return [
    ...counted(after.users.length - before.users.length, 'user ID'),
    ...counted(after.subkeys.length - before.subkeys.length, 'subkey'),
    ...counted(countSignatures(after) - countSignatures(before), 'signature'),
  ];
}

function describeChanges(
  before: Certificate,
  after: Certificate,
  known: CertificateFacts | undefined,
  facts: CertificateFacts,
): string[] {
  const ownRevocations = (key: CertificateFacts | undefined): number =>
    key?.revocations.filter(({ issuer }) => !issuer).length ?? 0;
  const isRevoked = ownRevocations(facts) > ownRevocations(known);
  return [...(isRevoked ? ['a revocation'] : []), ...describeGrowth(before, after)];
}

function refuseUnvouched(facts: CertificateFacts, strays: Stray[], hasSecrets: boolean): void {
  if (isSelfSigned(facts)) return;
  if (facts.bits === 0)
    throw new KeygroveError('unsupported', `Its public-key algorithm (${facts.algorithm}) is not supported.`);
  const hint = strays[0] ? ` ${strays[0].text}` : hasSecrets ? ' Import its public key first.' : '';
  throw new KeygroveError('malformed', `It has no user ID with a self-signature that verifies.${hint}`);
}

/** What is dated in the future is kept, since it may only be this computer's clock that is wrong. */
function datedAhead(facts: CertificateFacts, moment: Moment): string[] {
  const dates = [facts, ...facts.users, ...facts.subkeys]
    .flatMap(({ bindings }) => bindings)
    .map(({ created }) => created)
    .filter((created) => moment.isImpossible(created));
  return [...new Set(dates.map(toIsoDate))].map(
    (date) => `A self-signature is dated ${date}, in the future, and does not count before then.`,
  );
}

/**
 * Says which of the arriving signatures count nowhere. A revocation among them is left out, as a failure:
 * whoever imports one takes the key for revoked.
 */
function withStraysReported(
  certificate: Certificate,
  strays: Stray[],
  { before, incoming }: { before: Certificate | null; incoming: Certificate[] },
  { notes, skipped }: CertificatePlanning,
): Certificate {
  if (strays.length === 0) return certificate;
  const bodiesOf = (copies: Certificate[]): Set<string> =>
    new Set(copies.flatMap(packetsOf).map(({ body }) => body.toString('latin1')));
  const [arrived, held] = [bodiesOf(incoming), bodiesOf(before ? [before] : [])];
  const among = (bodies: Set<string>, { packet }: Stray): boolean =>
    bodies.has(packet.body.toString('latin1'));
  const arriving = strays.filter((stray) => among(arrived, stray));
  const label = labelOf(certificate);
  const revocations = arriving.filter(({ revokes }) => revokes);
  for (const text of listStrays(revocations)) skipped.push(`${label}: ${text} It revokes nothing.`);
  for (const text of listStrays(arriving.filter(({ revokes }) => !revokes))) notes.push(`${label}: ${text}`);
  const leftOut = revocations.filter((stray) => !among(held, stray)).map(({ packet }) => packet);
  return leftOut.length > 0 ? withoutPackets(certificate, new Set(leftOut)) : certificate;
}

export async function planCertificate(
  first: ParsedKey,
  copies: ParsedKey[],
  planning: CertificatePlanning,
): Promise<PlannedCertificate> {
  const { context, stored } = planning;
  const { fingerprint } = first.certificate;
  const before = stored.certificate(fingerprint);
  const incoming = copies.map((copy) => withoutFlood(copy.certificate, planning));
  const [base = first.certificate, ...updates] = before ? [before, ...incoming] : incoming;
  const merged = updates.length > 0 ? mergeCertificates(base, ...updates) : base;
  checkSize(merged);

  const known = context.keyring.snapshot.facts.get(fingerprint);
  const isSame = (after: Certificate): boolean =>
    before !== null && packetsOf(before).length === packetsOf(after).length;
  const { facts, strays } =
    known && !known.strays && isSame(merged)
      ? { facts: known, strays: [] }
      : await examineCertificate(merged);
  refuseUnvouched(facts, strays, first.secrets.size > 0);
  const moment = new Moment(context.now());
  const { flaw } = evaluateCertificate(facts, moment);
  if (flaw) throw new KeygroveError('malformed', `It ${flaw}. Check this computer's clock.`);
  const certificate = withStraysReported(merged, strays, { before, incoming }, planning);
  if (isSame(certificate)) return { certificate, facts, status: 'unchanged', changes: [] };
  for (const text of datedAhead(facts, moment)) planning.notes.push(`${labelOf(certificate)}: ${text}`);
  return before
    ? { certificate, facts, status: 'updated', changes: describeChanges(before, certificate, known, facts) }
    : { certificate, facts, status: 'new', changes: [] };
}
