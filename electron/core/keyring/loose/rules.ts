/** Who wins a loose key, and who may inherit a ghost. The tree and the automatic moves both ask here. */
import type { CertificateState, SubkeyState } from '../../certificates/evaluate';
import type { CertificateFacts, UserFacts } from '../../certificates/facts';
import type { Certificate } from '../../pgp/certificate';
import type { Filing } from './document';

/** A master's verified binding of some key material. */
export interface Claim {
  master: string;
  subkey: SubkeyState;
}

function strength({ subkey }: Claim): number {
  return Number(subkey.binding.crossCertified ?? false) * 2 + Number(!subkey.revocation);
}

/** By material ID, with one claim for each master: its strongest. */
export function claimsOn(
  states: Iterable<CertificateState>,
  keys: readonly { materialId: string }[],
): Map<string, Claim[]> {
  const claims = new Map<string, Claim[]>(keys.map(({ materialId }) => [materialId, []]));
  for (const { facts, subkeys } of keys.length > 0 ? states : []) {
    for (const subkey of subkeys) {
      const rivals = claims.get(subkey.facts.materialId);
      if (!rivals) continue;
      const [claim, last] = [{ master: facts.fingerprint, subkey }, rivals.at(-1)];
      if (last?.master !== claim.master) rivals.push(claim);
      else if (strength(claim) > strength(last)) rivals[rivals.length - 1] = claim;
    }
  }
  return claims;
}

/** Anyone can bind a public key, but only its holder can cross-certify: of several claims, only that wins. */
export function winningClaim(claims: readonly Claim[], { refused }: Pick<Filing, 'refused'>): Claim | null {
  const open = claims.filter(({ master }) => !refused.includes(master));
  const [first, second] = open.length > 1 ? open.filter(({ subkey }) => subkey.binding.crossCertified) : open;
  return first && !second ? first : null;
}

/** Text is not enough outside ASCII, where a Latin-1 user ID reads the same as a UTF-8 one. */
export function isExactly(userId: string, user: UserFacts, load: () => Certificate | null): boolean {
  if (user.isPhoto || user.text !== userId) return false;
  const bytes = Buffer.from(userId);
  return bytes.length === userId.length || (load()?.users[user.position]?.packet.body.equals(bytes) ?? false);
}

export interface Candidate {
  state: CertificateState;
  /** The user ID's place in `state.userIds`. */
  user: number;
}

/** The masters that have a ghost's user ID, byte for byte. A revoked key or user ID inherits nothing. */
export function candidatesFor(
  userId: string,
  states: Iterable<CertificateState>,
  load: (facts: CertificateFacts) => Certificate | null,
): Candidate[] {
  const candidates: Candidate[] = [];
  for (const state of states) {
    const user = state.userIds.findIndex(
      ({ facts, revoked }) => !revoked && isExactly(userId, facts, () => load(state.facts)),
    );
    if (user >= 0 && !state.revocation) candidates.push({ state, user });
  }
  return candidates;
}

/** Of the candidates that the working key has certified: the only one, or the only one that has not expired. */
export function heirAmong(certified: readonly Candidate[]): CertificateState | null {
  const [first, second] = certified.length > 1 ? certified.filter(({ state }) => !state.expired) : certified;
  return first && !second ? first.state : null;
}
