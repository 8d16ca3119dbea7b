import { KeygroveError } from '../../../shared/errors';
import { type CertificateState, newest, type UserState } from '../certificates/evaluate';
import type { Binding } from '../certificates/facts';
import { verifiedSelfSignatures } from '../certificates/self-facts';
import { signSubject } from '../pgp/sign';
import { isCertification, type Signature, signatureExpiry, SignatureType } from '../pgp/signature';
import { notationsIn, octetSubpacket, secondsSubpacket, Sub, type Subpacket } from '../pgp/subpackets';
import type { Step } from './edit';
import { locate, type Located, type Part, userPart } from './parts';

/** Gets the hashed subpackets of the signature in force, and returns those of its successor. */
export type Change = (subpackets: Subpacket[]) => Subpacket[];

export const unchanged: Change = (subpackets) => subpackets;

/** Replaces every subpacket of a type; with no replacement, removes them. */
export function replacing(type: number, ...replacements: Subpacket[]): Change {
  return (subpackets) => [...subpackets.filter((subpacket) => subpacket.type !== type), ...replacements];
}

/** Replaces every notation of a name; with no replacement, removes them. */
export function replacingNotation(name: string, ...replacements: Subpacket[]): Change {
  return (subpackets) => [
    ...subpackets.filter((subpacket) => notationsIn([subpacket])[0]?.name !== name),
    ...replacements,
  ];
}

export function inTurn(...changes: Change[]): Change {
  return (subpackets) => changes.reduce((result, change) => change(result), subpackets);
}

/** RFC 9580, 5.2.3.23: an appointment that is not to be exported. */
export function isSensitiveRevoker({ type, body }: Subpacket): boolean {
  return type === Sub.revocationKey && ((body[0] ?? 0) & 0x40) !== 0;
}

const BINDING_TYPES: readonly number[] = [SignatureType.directKey, SignatureType.subkeyBinding];
const WRITTEN_AFRESH: readonly number[] = [Sub.created, Sub.issuerKeyId, Sub.issuerFingerprint];

/** The part's newest self-signature or binding, and the first second after all that the master signed on it. */
export async function standingOf({
  component,
  subject,
}: Located): Promise<{ binding: Signature | null; nextSecond: number }> {
  const signatures = await verifiedSelfSignatures(component, subject);
  return {
    binding: newest(signatures.filter(({ type }) => isCertification(type) || BINDING_TYPES.includes(type))),
    nextSecond: (newest(signatures)?.created ?? 0) + 1,
  };
}

/** What a successor dated `created` takes over from a signature. */
export function inheritance(signature: Signature, created: number): Subpacket[] {
  const end = signatureExpiry(signature);
  // gpg keeps the back signature in the unhashed area.
  const backSignatures = signature.unhashed.filter(({ type }) => type === Sub.embeddedSignature);
  return (
    [...signature.hashed, ...backSignatures]
      // A sensitive appointment stays in force on its own signature, and would keep this one from being exported.
      .filter((subpacket) => !WRITTEN_AFRESH.includes(subpacket.type) && !isSensitiveRevoker(subpacket))
      .map((subpacket) =>
        subpacket.type === Sub.signatureLifetime && end !== null
          ? { ...subpacket, ...secondsSubpacket(Sub.signatureLifetime, Math.max(1, end - created)) }
          : subpacket,
      )
  );
}

/**
 * The one way to change what a self-signature or binding says. The successor carries over every hashed
 * subpacket, known or not, and the back signature, and is dated after the signature that it supersedes.
 */
export function reissue(part: Part, change: Change = unchanged): Step {
  return async ({ master, certificate, now }) => {
    const located = locate(certificate, part);
    const { binding, nextSecond } = await standingOf(located);
    if (!binding && part !== 'master')
      throw new KeygroveError('damaged', 'That part of the key has no self-signature that verifies.');
    const created = Math.max(now, nextSecond);
    return located.with(
      await signSubject(master, located.subject, {
        type: binding?.type ?? SignatureType.directKey,
        created,
        subpackets: change(binding ? inheritance(binding, created) : []),
      }),
    );
  };
}

export function markPrimary(isPrimary: boolean): Change {
  return replacing(Sub.primaryUserId, ...(isPrimary ? [octetSubpacket(Sub.primaryUserId, 1)] : []));
}

/** The newest self-signature would make its user ID the primary one, so this pins the one that is. */
export function reissueUsers(state: CertificateState, users: readonly UserState[], change: Change): Step[] {
  const [primary, ...others] = state.userIds.filter(({ revoked }) => !revoked);
  if (!primary || others.length === 0 || users.every(({ facts }) => facts.isPhoto))
    return users.map((user) => reissue(userPart(user), change));
  const steps = users.map((user) =>
    reissue(userPart(user), user.facts.isPhoto ? change : inTurn(change, markPrimary(user === primary))),
  );
  return users.includes(primary) ? steps : [...steps, ...pinPrimary(state)];
}

export function pinPrimary({ userIds: [primary] }: CertificateState): Step[] {
  return primary?.live && !primary.binding?.isPrimaryUserId
    ? [reissue(userPart(primary), markPrimary(true))]
    : [];
}

export function liveUsers({ userIds, photos }: CertificateState): UserState[] {
  return [...userIds, ...photos].filter(({ live }) => live);
}

/** The direct-key signature in force: where a version 6 key, and some version 4 keys, state their properties. */
export function directBinding({ facts }: CertificateState): Binding | null {
  return newest(facts.bindings);
}

/** Changes a property of the whole key in each self-signature that can state it. */
export function reissueKeyProperty(
  state: CertificateState,
  change: Change,
  users = liveUsers(state),
): Step[] {
  const direct = directBinding(state);
  // A direct-key signature that only appoints a revoker says nothing else, and is left so.
  const speaks = direct && (direct.flags ?? direct.keyExpires ?? direct.preferences) !== undefined;
  const needsDirect = speaks || state.facts.version === 6 || users.length === 0;
  return [...(needsDirect ? [reissue('master', change)] : []), ...reissueUsers(state, users, change)];
}
