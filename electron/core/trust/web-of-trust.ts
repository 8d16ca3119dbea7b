import type { Trust } from '../../../shared/tree';
import { type Edge, edgesFrom, type TrustGraph } from './graph';
import { matchesScope } from './scope';

export interface WebSettings {
  ownertrust: Readonly<Record<string, Trust>>;
  marginalsNeeded: number;
  completesNeeded: number;
  maxCertDepth: number;
  /** On in the pgp model, off in the classic one. */
  followTrustSignatures: boolean;
}

/** A valid key whose certifications are being counted. */
export interface Introducer {
  fingerprint: string;
  /** Its ownertrust, raised by a trust signature. */
  trust: Trust;
  /** 0 for an ultimately trusted key. */
  depth: number;
  delegation?: Delegation;
}

type Delegation = NonNullable<Edge['trust']> & { issuer: string; created: number };

export interface Tally {
  level: 'unknown' | 'marginal' | 'full';
  /** The introducers that certified the user ID, trusted or not. */
  signers: Introducer[];
}

export interface Web {
  /** By fingerprint, then by the user ID's place in the graph. */
  tallies: ReadonlyMap<string, readonly (Tally | undefined)[]>;
  introducers: ReadonlyMap<string, Introducer>;
}

export function countSigners(signers: readonly Introducer[], trust: Trust): number {
  return signers.filter((signer) => signer.trust === trust).length;
}

function levelFrom(
  signers: readonly Introducer[],
  { completesNeeded, marginalsNeeded }: WebSettings,
): Tally['level'] {
  const [full, marginal] = [countSigners(signers, 'full'), countSigners(signers, 'marginal')];
  if (countSigners(signers, 'ultimate') > 0 || full >= completesNeeded || marginal >= marginalsNeeded)
    return 'full';
  return full + marginal > 0 ? 'marginal' : 'unknown';
}

function raise(ownertrust: Trust, delegation: Delegation | undefined): Trust {
  const amount = delegation?.amount ?? 0;
  if (amount >= 120) return 'full';
  return amount >= 60 && ownertrust !== 'full' ? 'marginal' : ownertrust;
}

/** What a trust signature hands on: no more depth than its issuer was given, less one. */
function delegationBy(issuer: Introducer, { trust, created }: Edge): Delegation | undefined {
  if (!trust) return undefined;
  const allowed = issuer.trust === 'ultimate' ? Infinity : (issuer.delegation?.depth ?? 0) - 1;
  const depth = Math.min(trust.depth, allowed);
  return depth > 0 ? { ...trust, depth, issuer: issuer.fingerprint, created } : undefined;
}

/** Of two trust signatures the newer decides, but as in gpg it does not lift the other's domain. */
function combine(first: Delegation | undefined, second: Delegation | undefined): Delegation | undefined {
  if (!first || !second) return first ?? second;
  const [older, newer] = first.created <= second.created ? [first, second] : [second, first];
  return { ...newer, scope: newer.scope ?? older.scope };
}

/** gpg's web of trust: outward from the ultimately trusted keys, one step of certification a round. */
export function computeWeb(graph: TrustGraph, settings: WebSettings): Web {
  const tallies = new Map<string, (Tally | undefined)[]>();
  let round: Introducer[] = Object.keys(settings.ownertrust)
    .filter((fingerprint) => settings.ownertrust[fingerprint] === 'ultimate' && graph.get(fingerprint)?.live)
    .map((fingerprint) => ({ fingerprint, trust: 'ultimate', depth: 0 }));
  const introducers = new Map(round.map((introducer) => [introducer.fingerprint, introducer]));

  for (let depth = 1; depth <= settings.maxCertDepth && round.length > 0; depth++) {
    const certified = new Map<string, Delegation | undefined>();
    for (const issuer of round) {
      const scope = issuer.delegation?.scope;
      for (const { target, user, edge } of edgesFrom(graph, issuer.fingerprint)) {
        const key = graph.get(target);
        if (!key?.live || (scope && !matchesScope(scope, key.users[user]?.text ?? ''))) continue;
        const users = tallies.get(target) ?? [];
        tallies.set(target, users);
        (users[user] ??= { level: 'unknown', signers: [] }).signers.push(issuer);
        const offered = settings.followTrustSignatures ? delegationBy(issuer, edge) : undefined;
        certified.set(target, combine(certified.get(target), offered));
      }
    }
    round = [];
    for (const [fingerprint, delegation] of certified) {
      const users = tallies.get(fingerprint) ?? [];
      for (const tally of users) if (tally) tally.level = levelFrom(tally.signers, settings);
      if (introducers.has(fingerprint) || !users.some((tally) => tally?.level === 'full')) continue;
      const introducer = {
        fingerprint,
        trust: raise(settings.ownertrust[fingerprint] ?? 'unknown', delegation),
        depth,
        delegation,
      };
      introducers.set(fingerprint, introducer);
      round.push(introducer);
    }
  }
  return { tallies, introducers };
}
