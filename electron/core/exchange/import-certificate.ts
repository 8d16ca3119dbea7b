/** The public side of an import: what arrives of one certificate, merged with what is stored. */
import type { ImportEntry, ImportReport } from '../../../shared/api/keyring';
import { KeygroveError } from '../../../shared/errors';
import { keyIdOf, plural } from '../../../shared/text';
import type { Context } from '../context';
import { type CertificateFacts, isSelfSigned } from '../keyring/facts';
import { selfFacts } from '../keyring/self-facts';
import type { Transaction } from '../keyring/transaction';
import { KEY_LIMITS } from '../limits';
import {
  bareCertificate,
  type Certificate,
  countSignatures,
  extendCertificate,
  filterSignatures,
  mergeCertificates,
  packetsOf,
  primaryKeyOf,
  userIdText,
} from '../pgp/certificate';
import { type Packet, Tag } from '../pgp/packets';
import type { ParsedKey } from '../pgp/parse-keyring';
import { readSignature, SignatureType } from '../pgp/signature';
import { verifyKeySignature } from '../pgp/verify';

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

/** A lone revocation certificate becomes an update of the key that it verifies against. */
export async function attachLoneSignature(
  packet: Packet,
  incoming: ParsedKey[],
  planning: CertificatePlanning,
): Promise<ParsedKey[]> {
  const signature = readSignature(packet);
  if (signature?.type !== SignatureType.keyRevocation) {
    planning.skipped.push('A signature comes without the key that it belongs to.');
    return [];
  }
  const isIssuer = (fingerprint: string): boolean => keyIdOf(fingerprint) === signature.issuerKeyId;
  const allFacts = [...planning.context.keyring.snapshot.facts.values()];
  const load = (facts: CertificateFacts[]): Certificate[] =>
    facts.flatMap(({ fingerprint }) => planning.stored.certificate(fingerprint) ?? []);
  const issuers = [
    ...incoming.map(({ certificate }) => certificate).filter(({ fingerprint }) => isIssuer(fingerprint)),
    ...load(allFacts.filter(({ fingerprint }) => isIssuer(fingerprint))),
  ];
  const delegating = load(allFacts.filter(({ designatedRevokers }) => designatedRevokers.some(isIssuer)));
  for (const issuer of issuers) {
    for (const target of [issuer, ...delegating]) {
      if (await verifyKeySignature(signature, primaryKeyOf(issuer), { primary: primaryKeyOf(target) })) {
        return [
          {
            certificate: extendCertificate(bareCertificate(target.primary.packet), { direct: [packet] }),
            secrets: new Map(),
          },
        ];
      }
    }
  }
  const cause = issuers.length > 0 ? 'does not verify' : 'is for a key that is not in the keyring';
  planning.skipped.push(
    `The revocation certificate by ${signature.issuerFingerprint ?? signature.issuerKeyId} ${cause}.`,
  );
  return [];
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
  const certificate = updates.length > 0 ? mergeCertificates(base, ...updates) : base;
  checkSize(certificate);

  const known = context.keyring.snapshot.facts.get(fingerprint);
  const isSame = before !== null && packetsOf(before).length === packetsOf(certificate).length;
  const facts = isSame && known ? known : await selfFacts(certificate);
  if (!isSelfSigned(facts)) {
    const { algorithm, bits } = primaryKeyOf(certificate);
    if (bits === 0)
      throw new KeygroveError('unsupported', `Its public-key algorithm (${algorithm}) is not supported.`);
    const hint = first.secrets.size > 0 ? ' Import its public key first.' : '';
    throw new KeygroveError('malformed', `It has no user ID with a self-signature that verifies.${hint}`);
  }
  if (!before) return { certificate, facts, status: 'new', changes: [] };
  return {
    certificate,
    facts,
    status: isSame ? 'unchanged' : 'updated',
    changes: describeChanges(before, certificate, known, facts),
  };
}
