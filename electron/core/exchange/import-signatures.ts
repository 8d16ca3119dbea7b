/** Signatures that arrive apart from their key: alone, or at the end of another key. */
import { keyIdOf } from '../../../shared/text';
import type { CertificateFacts } from '../certificates/facts';
import { selfFacts } from '../certificates/self-facts';
import { describeKeySignature, isForeignStray } from '../certificates/strays';
import {
  bareCertificate,
  type Certificate,
  componentsOf,
  extendCertificate,
  primaryKeyOf,
  withoutPackets,
} from '../pgp/certificate';
import { type Packet, Tag } from '../pgp/packets';
import type { ParsedKey, ParsedKeyring } from '../pgp/parse-keyring';
import { mayBeAbout, subjectOf } from '../pgp/placement';
import {
  isCertification,
  isRevocation,
  mayBeBy,
  readSignature,
  type Signature,
  SignatureType,
} from '../pgp/signature';
import { verifyKeySignature } from '../pgp/verify';
import { type CertificatePlanning, labelOf } from './import-certificate';

/** Each one is tried against several keys, so a file cannot bring any number of them. */
const MOST_LONE_SIGNATURES = 1000;

const KEY_REVOCATIONS: readonly number[] = [SignatureType.keyRevocation, SignatureType.subkeyRevocation];

/** The certificates of one import: those that arrive, and those that are stored. */
class Surroundings {
  constructor(
    private readonly arriving: readonly Certificate[],
    private readonly planning: CertificatePlanning,
  ) {}

  private stored(test: (facts: CertificateFacts) => boolean): Certificate[] {
    const { context, stored } = this.planning;
    return [...context.keyring.snapshot.facts.values()]
      .filter(test)
      .flatMap(({ fingerprint }) => stored.certificate(fingerprint) ?? []);
  }

  issuersOf({ issuerKeyId }: Signature): Certificate[] {
    const isIssuer = ({ fingerprint }: { fingerprint: string }): boolean =>
      keyIdOf(fingerprint) === issuerKeyId;
    return [...this.arriving.filter(isIssuer), ...this.stored(isIssuer)];
  }

  async appoints(target: Certificate, { issuerKeyId }: Signature): Promise<boolean> {
    const known = this.planning.context.keyring.snapshot.facts.get(target.fingerprint);
    const arrived = await selfFacts({ ...target, users: [], subkeys: [] });
    const revokers = [...arrived.designatedRevokers, ...(known?.designatedRevokers ?? [])];
    return revokers.map(keyIdOf).includes(issuerKeyId ?? '');
  }

  /** Besides its issuer's own key, those that the signature may be about. */
  othersFor({ type, issuerKeyId }: Signature): Certificate[] {
    const isIssuer = (fingerprint: string): boolean => keyIdOf(fingerprint) === issuerKeyId;
    const stored = this.stored(({ designatedRevokers, users }) =>
      KEY_REVOCATIONS.includes(type)
        ? designatedRevokers.some(isIssuer)
        : users.some(({ certifications }) => certifications.some(({ issuer }) => isIssuer(issuer))),
    );
    return [...this.arriving, ...stored];
  }
}

function updateWith(target: Certificate, part: Packet, packet: Packet): ParsedKey {
  const component = [{ packet: part, signatures: [packet] }];
  const addition =
    part.tag === Tag.publicKey
      ? { direct: [packet] }
      : { [part.tag === Tag.publicSubkey ? 'subkeys' : 'users']: component };
  return {
    certificate: extendCertificate(bareCertificate(target.primary.packet), addition),
    secrets: new Map(),
  };
}

/** The signature as an update of the key that it verifies for. */
async function findOwner(packet: Packet, around: Surroundings): Promise<ParsedKey | null> {
  const signature = readSignature(packet);
  if (!signature) return null;
  for (const issuer of around.issuersOf(signature)) {
    for (const target of [issuer, ...around.othersFor(signature)]) {
      const primary = primaryKeyOf(target);
      for (const { packet: part } of componentsOf(target)) {
        if (!mayBeAbout(signature, primary, part)) continue;
        if (!(await verifyKeySignature(signature, primaryKeyOf(issuer), subjectOf(primary, part)))) continue;
        const needsAppointment = !mayBeBy(signature, primary) && KEY_REVOCATIONS.includes(signature.type);
        if (!needsAppointment || (await around.appoints(target, signature)))
          return updateWith(target, part, packet);
      }
    }
  }
  return null;
}

function whyOwnerless(packet: Packet, around: Surroundings): string {
  const signature = readSignature(packet);
  if (!signature) return 'A signature that cannot be read comes without a key.';
  const isKnown = around.issuersOf(signature).length > 0;
  if (signature.type === SignatureType.keyRevocation) {
    const cause = isKnown ? 'does not verify' : 'is for a key that is not in the keyring';
    return `The revocation certificate by ${signature.issuerFingerprint ?? signature.issuerKeyId} ${cause}.`;
  }
  return isKnown && signature.type > SignatureType.text && !isCertification(signature.type)
    ? `${describeKeySignature(signature)}, by key ${signature.issuerKeyId}, verifies for no key that is here.`
    : 'A signature comes without the key that it belongs to.';
}

/** A key's revocation by another key counts only if that one is appointed and here, so say where it does not. */
async function reportOthersRevocation(
  signature: Signature,
  part: Packet,
  certificate: Certificate,
  around: Surroundings,
  { skipped, notes }: CertificatePlanning,
): Promise<void> {
  const subject = `${labelOf(certificate)}: ${describeKeySignature(signature)}, by key ${signature.issuerKeyId},`;
  if (!(await around.appoints(certificate, signature)))
    return void notes.push(`${subject} does not count: that key is not an appointed revoker.`);
  const checks = around
    .issuersOf(signature)
    .map((issuer) =>
      verifyKeySignature(signature, primaryKeyOf(issuer), subjectOf(primaryKeyOf(certificate), part)),
    );
  if (checks.length === 0)
    skipped.push(`${subject} counts only once that appointed revoker's key is here. Import it.`);
  else if (!(await Promise.all(checks)).includes(true)) skipped.push(`${subject} does not verify.`);
}

/** The arriving keys, and an update for each key that a lone or stray signature turns out to belong to. */
export async function withSignaturesAttached(
  { keys, looseSignatures }: Pick<ParsedKeyring, 'keys' | 'looseSignatures'>,
  planning: CertificatePlanning,
): Promise<ParsedKey[]> {
  const around = new Surroundings(
    keys.map(({ certificate }) => certificate),
    planning,
  );
  const [kept, updates] = [[] as ParsedKey[], [] as ParsedKey[]];
  let tries = MOST_LONE_SIGNATURES;
  const attach = async (packet: Packet): Promise<boolean> => {
    const update = tries-- > 0 ? await findOwner(packet, around) : null;
    if (update) updates.push(update);
    return update !== null;
  };
  for (const packet of looseSignatures) {
    if (!(await attach(packet)) && tries >= 0) planning.skipped.push(whyOwnerless(packet, around));
  }
  for (const key of keys) {
    const { certificate } = key;
    const primary = primaryKeyOf(certificate);
    const moved = new Set<Packet>();
    for (const { packet: part, signatures } of componentsOf(certificate)) {
      // Certifications are the bulk of a keyring, so only those at the end of a part are looked at.
      for (const packet of [...signatures].reverse()) {
        const signature = readSignature(packet);
        if (!signature || !isCertification(signature.type) || mayBeBy(signature, primary)) continue;
        if (mayBeAbout(signature, primary, part) || !(await attach(packet))) break;
        moved.add(packet);
      }
      // The second byte of a signature is its type.
      for (const packet of signatures.filter(({ body }) => !isCertification(body[1] ?? 0))) {
        const signature = readSignature(packet);
        if (!signature) continue;
        // A key's own revocation may be one that it made as another's appointed revoker.
        const isOwn = mayBeBy(signature, primary);
        if (isOwn && (!isRevocation(signature.type) || mayBeAbout(signature, primary, part))) continue;
        if (isOwn || isForeignStray(signature, primary, part)) {
          if (await attach(packet)) moved.add(packet);
        } else if (KEY_REVOCATIONS.includes(signature.type) && tries-- > 0)
          await reportOthersRevocation(signature, part, certificate, around, planning);
      }
    }
    kept.push(moved.size > 0 ? { ...key, certificate: withoutPackets(certificate, moved) } : key);
  }
  if (tries < 0)
    planning.skipped.push(
      `More than ${MOST_LONE_SIGNATURES} signatures stand apart from their keys; the rest were not examined.`,
    );
  return [...kept, ...updates];
}
