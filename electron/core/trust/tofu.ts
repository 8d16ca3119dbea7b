import { splitUserId } from '../../../shared/text';
import type { Trust } from '../../../shared/tree';
import type { TofuPolicy } from '../../../shared/trust';
import type { TrustGraph } from './graph';

export const TOFU_LEVELS: Record<TofuPolicy, Trust> = {
  auto: 'marginal',
  good: 'full',
  unknown: 'unknown',
  bad: 'never',
  ask: 'unknown',
};

export function claimedAddress(userId: string): string {
  return (splitUserId(userId).address ?? userId).toLowerCase();
}

function certifies(graph: TrustGraph, issuer: string, target: string): boolean {
  return graph.get(target)?.users.some(({ edges }) => edges.some((edge) => edge.issuer === issuer)) ?? false;
}

/**
 * For each key, the other live keys that claim one of its addresses, by address. Two keys that
 * have certified each other belong together, as after a planned change of key, and are no rivals.
 */
export function findRivals(graph: TrustGraph): Map<string, Map<string, string[]>> {
  const claims = new Map<string, Set<string>>();
  for (const [fingerprint, { live, users }] of graph) {
    for (const { text } of live ? users.filter((user) => user.live) : []) {
      const address = claimedAddress(text);
      claims.set(address, (claims.get(address) ?? new Set<string>()).add(fingerprint));
    }
  }
  const rivals = new Map<string, Map<string, string[]>>();
  for (const [address, claimants] of claims) {
    for (const key of claimants.size > 1 ? claimants : []) {
      const others = [...claimants].filter(
        (other) => other !== key && !(certifies(graph, key, other) && certifies(graph, other, key)),
      );
      if (others.length > 0)
        rivals.set(key, (rivals.get(key) ?? new Map<string, string[]>()).set(address, others));
    }
  }
  return rivals;
}
