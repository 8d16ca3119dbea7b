import type { ImportEntry, ImportReport } from '../../../shared/api/keyring';
import { KeygroveError, toFailure } from '../../../shared/errors';
import { keyIdOf, plural } from '../../../shared/text';
import { mapWithProgress } from '../activity';
import type { Context } from '../context';
import { evaluateCertificate, nameOf } from '../keyring/evaluate';
import { type CertificateFacts, isSelfSigned } from '../keyring/facts';
import { selfFacts } from '../keyring/self-facts';
import type { Transaction } from '../keyring/transaction';
import { KEY_LIMITS } from '../limits';
import { type IncomingLoose, planLoose, type PlannedLoose } from '../loose/add';
import {
  bareCertificate,
  type Certificate,
  countSignatures,
  extendCertificate,
  filterSignatures,
  mergeCertificates,
  packetsOf,
  primaryKeyOf,
  type Secrets,
  userIdText,
} from '../pgp/certificate';
import { type Packet, Tag } from '../pgp/packets';
import type { ParsedKey, ParsedKeyring } from '../pgp/parse-keyring';
import { isSecretPacket } from '../pgp/public-key';
import { holdsSecret, protectionOf, unlockSecret } from '../pgp/secret-key';
import { readSignature, SignatureType } from '../pgp/signature';
import { verifyKeySignature } from '../pgp/verify';
import { Moment } from '../time';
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

interface Planning extends ImportOptions, Omit<ImportPlan, 'keys' | 'loose'> {
  context: Context;
  stored: Transaction;
  knownKeyIds: Set<string>;
}

function labelOf({ fingerprint, users }: Certificate): string {
  const userId = users.find(({ packet }) => packet.tag === Tag.userId);
  return `Key ${fingerprint}${userId ? ` (${userIdText(userId.packet).slice(0, 200)})` : ''}`;
}

/** A lone revocation certificate becomes an update of the key that it verifies against. */
async function attachRevocation(
  packet: Packet,
  incoming: ParsedKey[],
  planning: Planning,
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

function withoutFlood(certificate: Certificate, { knownKeyIds, notes }: Planning): Certificate {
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

async function planKey(first: ParsedKey, copies: ParsedKey[], planning: Planning): Promise<PlannedKey> {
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
    status: !before ? 'new' : isSame && !gained ? 'unchanged' : 'updated',
    changes: before
      ? [...describeChanges(before, certificate, known, facts), ...(gained ? ['secret key'] : [])]
      : [],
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
    keys.push(...(await attachRevocation(packet, incoming.keys, planning)));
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
