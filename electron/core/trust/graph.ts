import { type Moment, toIsoDate } from '../base/time';
import { type CertificateState, isLive, newest, type UserState } from '../certificates/evaluate';
import type { CertificationFacts } from '../certificates/facts';
import { Hash } from '../crypto/algorithms';
import { SignatureType } from '../pgp/signature';

/** A certification that counts. */
export type Edge = Pick<CertificationFacts, 'issuer' | 'created' | 'trust'>;

export interface GraphUser {
  text: string;
  live: boolean;
  /** At most one for each issuer, and none where the user ID is not live. */
  edges: Edge[];
}

export interface GraphKey {
  /** Neither expired nor revoked. */
  live: boolean;
  users: GraphUser[];
}

/** By fingerprint. Trust is computed from this alone, with no cryptography and no clock. */
export type TrustGraph = ReadonlyMap<string, GraphKey>;

/** 2019-01-19, from when gpg rejects SHA-1 certifications, whose collisions had become affordable. */
const SHA1_CUTOFF = 1_547_856_000;

function policyObjection({ type, hashId, created }: CertificationFacts): string | null {
  if (hashId === Hash.md5) return 'It uses MD5.';
  if (type === SignatureType.certificationRevocation) return null;
  if (type === SignatureType.persona) return 'It is a persona certification: the issuer checked nothing.';
  return hashId === Hash.sha1 && created > SHA1_CUTOFF
    ? 'It uses SHA-1 and was made after 2019-01-19.'
    : null;
}

/** Of one issuer's certifications the newest decides, but an irrevocable one outlasts all others. */
function decidingCertifications(
  certifications: readonly CertificationFacts[],
  moment: Moment,
): Map<string, CertificationFacts> {
  const rank = ({ irrevocable, expires, created, type }: CertificationFacts): number => {
    const isRevocation = type === SignatureType.certificationRevocation;
    const outlasts = irrevocable && !isRevocation && !moment.hasReached(expires);
    return (outlasts ? 2 ** 34 : 0) + created * 2 + Number(isRevocation);
  };
  const deciding = new Map<string, CertificationFacts>();
  for (const certification of certifications) {
    if (policyObjection(certification) || !moment.knows(certification.created)) continue;
    const rival = deciding.get(certification.issuer);
    if (!rival || rank(certification) >= rank(rival)) deciding.set(certification.issuer, certification);
  }
  return deciding;
}

function counts(deciding: CertificationFacts, moment: Moment): boolean {
  return deciding.type !== SignatureType.certificationRevocation && !moment.hasReached(deciding.expires);
}

export function buildGraph(states: ReadonlyMap<string, CertificateState>, moment: Moment): TrustGraph {
  const toUser = ({ facts, live }: UserState): GraphUser => {
    const deciding = live ? [...decidingCertifications(facts.certifications, moment).values()] : [];
    return {
      text: facts.text,
      live,
      edges: deciding.filter((edge) => counts(edge, moment) && states.has(edge.issuer)),
    };
  };
  return new Map(
    [...states].map(([fingerprint, state]) => [
      fingerprint,
      { live: isLive(state), users: state.userIds.map(toUser) },
    ]),
  );
}

export interface Judged {
  certification: CertificationFacts;
  ignoredBecause: string | null;
}

/** Each issuer's certification of a user ID, with the reason where the graph leaves it out. */
export function judgeCertifications(user: UserState, moment: Moment): Judged[] {
  const deciding = decidingCertifications(user.facts.certifications, moment);
  const made = user.facts.certifications.filter(({ type }) => type !== SignatureType.certificationRevocation);
  const objectionTo = (
    certification: CertificationFacts,
    decision: CertificationFacts | undefined,
  ): string | null => {
    if (!decision)
      return (
        policyObjection(certification) ?? `It is dated ${toIsoDate(certification.created)}, in the future.`
      );
    if (decision !== certification) return `It was revoked on ${toIsoDate(decision.created)}.`;
    if (!counts(decision, moment)) return `It expired on ${toIsoDate(decision.expires ?? 0)}.`;
    return user.live ? null : `The user ID ${user.revoked ? 'is revoked' : 'has expired'}.`;
  };
  return [...new Set(made.map(({ issuer }) => issuer))].flatMap((issuer) => {
    const decision = deciding.get(issuer);
    const shown =
      decision && made.includes(decision) ? decision : newest(made.filter((one) => one.issuer === issuer));
    return shown ? [{ certification: shown, ignoredBecause: objectionTo(shown, decision) }] : [];
  });
}

/** An edge seen from its issuer. `user` is a place in the target's `users`. */
export interface Outgoing {
  target: string;
  user: number;
  edge: Edge;
}

const outgoingByGraph = new WeakMap<TrustGraph, Map<string, Outgoing[]>>();

export function edgesFrom(graph: TrustGraph, issuer: string): readonly Outgoing[] {
  let outgoing = outgoingByGraph.get(graph);
  if (!outgoing) {
    outgoing = new Map([...graph.keys()].map((fingerprint) => [fingerprint, []]));
    for (const [target, { users }] of graph) {
      for (const [user, { edges }] of users.entries()) {
        for (const edge of edges) outgoing.get(edge.issuer)?.push({ target, user, edge });
      }
    }
    outgoingByGraph.set(graph, outgoing);
  }
  return outgoing.get(issuer) ?? [];
}
