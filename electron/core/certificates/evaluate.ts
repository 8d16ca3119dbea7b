import type { Usage } from '../../../shared/tree';
import { type Moment, toIsoDate } from '../base/time';
import { Algorithm, isRsa, KeyFlag, possibleFlags } from '../crypto/algorithms';
import type {
  Binding,
  CertificateFacts,
  KeyFacts,
  Preferences,
  Revocation,
  SubkeyFacts,
  UserFacts,
} from './facts';

export interface KeyState<Facts extends KeyFacts = KeyFacts> {
  facts: Facts;
  expires: number | null;
  expired: boolean;
  revocation: Revocation | null;
  usage: Usage[];
  /** Why nothing vouches for the key, as in "the key …"; null for a sound one. */
  flaw: string | null;
}

export interface SubkeyState extends KeyState<SubkeyFacts> {
  binding: Binding;
}

export interface UserState {
  facts: UserFacts;
  binding: Binding | null;
  revoked: boolean;
  /** Not revoked, and within the dates of its self-signature. */
  live: boolean;
}

/** A certificate as of one moment. */
export interface CertificateState extends KeyState<CertificateFacts> {
  /** The primary one first. */
  userIds: UserState[];
  photos: UserState[];
  subkeys: SubkeyState[];
  preferences: Preferences | null;
}

interface Dated {
  created: number;
}

/** Superseded and retired; any other reason may mean a stolen key, whose dates prove nothing. */
const SOFT_REASONS: readonly number[] = [1, 3];

export function isLive({ expired, revocation, flaw }: KeyState): boolean {
  return !expired && !revocation && !flaw;
}

/** Of equally new ones, the last. */
export function newest<Item extends Dated>(items: readonly Item[]): Item | null {
  let found: Item | null = null;
  for (const item of items) if (!found || item.created >= found.created) found = item;
  return found;
}

/** Exports often keep only the latest self-signature, so before the earliest one, that one speaks. */
function currentBinding(bindings: readonly Binding[], moment: Moment): Binding | null {
  const known = bindings.filter(({ created }) => moment.knows(created));
  // The order of packets is not signed, so of two made in one second, the one that ends sooner speaks.
  const end = ({ keyExpires, expires }: Binding): number => earliest(keyExpires, expires) ?? 2 ** 34;
  if (known.length > 0) return newest(known.sort((first, second) => end(second) - end(first)));
  return bindings.reduce<Binding | null>(
    (first, next) => (first && first.created <= next.created ? first : next),
    null,
  );
}

/** One that is dated in the future was made by a wrong clock, and does not wait for that date. */
function hasTakenEffect({ created }: Revocation, moment: Moment): boolean {
  return moment.knows(created) || moment.isImpossible(created);
}

function revocationOf(key: KeyFacts, master: CertificateFacts, moment: Moment): Revocation | null {
  const counting = key.revocations
    .filter(({ issuer }) => !issuer || master.designatedRevokers.includes(issuer))
    .filter((one) => !SOFT_REASONS.includes(one.reason) || hasTakenEffect(one, moment));
  return counting.find(({ reason }) => !SOFT_REASONS.includes(reason)) ?? counting[0] ?? null;
}

/** A key without flags may do whatever its algorithm can. */
export function usageOf(algorithmId: number, declaredFlags: number | undefined): Usage[] {
  const flags = possibleFlags(algorithmId) & (declaredFlags ?? 0xff);
  return (['sign', 'encrypt', 'auth'] as const).filter((usage) => flags & KeyFlag[usage]);
}

function evaluateUser(facts: UserFacts, moment: Moment): UserState {
  const binding = currentBinding(facts.bindings, moment);
  const revocation = newest(facts.revocations.filter((one) => hasTakenEffect(one, moment)));
  const revoked = !binding || (revocation !== null && revocation.created >= binding.created);
  const live = !revoked && !moment.hasReached(binding.expires) && !moment.isImpossible(binding.created);
  return { facts, binding, revoked, live };
}

function flawOf({ created }: KeyFacts, selfSignatures: readonly Dated[], moment: Moment): string | null {
  if (moment.isImpossible(created)) return `is dated ${toIsoDate(created)}, which is in the future`;
  const first = earliest(...selfSignatures.map((signature) => signature.created));
  if (first === null) return 'has no self-signature that counts';
  return moment.isImpossible(first) ? `is self-signed on ${toIsoDate(first)}, which is in the future` : null;
}

function earliest(...times: (number | null | undefined)[]): number | null {
  const set = times.filter((time) => typeof time === 'number');
  return set.length > 0 ? Math.min(...set) : null;
}

function withPrimaryFirst(users: UserState[]): UserState[] {
  const rank = ({ live, binding }: UserState): number =>
    live && binding ? (binding.isPrimaryUserId ? 2 ** 32 : 0) + binding.created : -1;
  const primary = users.reduce((best, user) => (best && rank(best) >= rank(user) ? best : user), users[0]);
  return primary ? [primary, ...users.filter((user) => user !== primary)] : [];
}

/** The one place where facts meet the time. It follows gpg wherever RFC 9580 leaves a choice. */
export function evaluateCertificate(facts: CertificateFacts, moment: Moment): CertificateState {
  const users = facts.users.map((user) => evaluateUser(user, moment));
  const userIds = withPrimaryFirst(users.filter((user) => !user.facts.isPhoto));
  const direct = currentBinding(facts.bindings, moment);
  const directInForce =
    direct && !moment.hasReached(direct.expires) && !moment.isImpossible(direct.created) ? direct : null;
  const live = userIds.flatMap((user) => (user.live && user.binding) || []);
  // To take away the live user IDs must not lift the limits that the others state.
  const speaking = live.length > 0 ? live : userIds.flatMap((user) => user.binding ?? []);

  /** From the direct-key signature, else from the newest user ID that states it. */
  const stated = <Field extends 'keyExpires' | 'flags'>(field: Field): Binding[Field] | undefined =>
    directInForce?.[field] ?? newest(speaking.filter((binding) => binding[field] !== undefined))?.[field];

  // A key whose every self-signature has ended has expired with the last of them.
  const ended = [direct, ...userIds.filter((user) => !user.revoked).map((user) => user.binding)].flatMap(
    (binding) => binding?.expires ?? [],
  );
  const lapsed = !directInForce && live.length === 0 && ended.length > 0 ? Math.max(...ended) : null;
  const expires = earliest(stated('keyExpires'), lapsed);
  const expired = moment.hasReached(expires);
  const revocation = revocationOf(facts, facts, moment);
  const ownWord = userIds.flatMap<Dated>((user) => user.binding ?? user.facts.revocations);
  const flaw = flawOf(facts, direct ? [direct, ...ownWord] : ownWord, moment);
  const primaryPreferences = userIds[0]?.binding?.preferences;

  const subkeys = facts.subkeys.flatMap((subkey): SubkeyState[] => {
    const binding = currentBinding(subkey.bindings, moment);
    if (!binding) return [];
    const ownExpiry = earliest(binding.keyExpires, binding.expires);
    const state = {
      expires: ownExpiry,
      expired: moment.hasReached(ownExpiry) || expired,
      revocation: revocationOf(subkey, facts, moment) ?? revocation,
      flaw: flaw ?? flawOf(subkey, [binding], moment),
      binding: moment.hasReached(binding.backExpires) ? { ...binding, crossCertified: undefined } : binding,
    };
    return [{ facts: subkey, usage: usageOf(subkey.algorithmId, binding.flags), ...state }];
  });

  return {
    facts,
    expires,
    expired,
    revocation,
    flaw,
    usage: usageOf(facts.algorithmId, stated('flags')),
    userIds,
    photos: users.filter((user) => user.facts.isPhoto),
    subkeys,
    preferences:
      (facts.version === 6
        ? (direct?.preferences ?? primaryPreferences)
        : (primaryPreferences ?? direct?.preferences)) ?? null,
  };
}

/** Why a key is too weak for new work, or undefined where it is not. */
export function weaknessOf({
  algorithmId,
  bits,
}: Pick<KeyFacts, 'algorithmId' | 'bits'>): string | undefined {
  if (isRsa(algorithmId)) return bits < 2040 ? `RSA with ${bits} bits is too short` : undefined;
  if (algorithmId !== Algorithm.dsa && algorithmId !== Algorithm.elgamal) return undefined;
  const name = algorithmId === Algorithm.dsa ? 'DSA' : 'Elgamal';
  return bits < 2040 ? `${name} with ${bits} bits is too short` : `${name} is deprecated`;
}

/** The primary user ID, or the fingerprint of a key that has none. */
export function nameOf(state: CertificateState): string {
  return state.userIds[0]?.facts.text ?? state.facts.fingerprint;
}
