import type { Trust } from '../../../shared/tree';
import type { TofuPolicy } from '../../../shared/trust';
import type { TrustDatabase } from './database';
import type { TrustGraph } from './graph';
import { claimedAddress, findRivals, TOFU_LEVELS } from './tofu';
import { computeWeb, type Web } from './web-of-trust';

export interface TofuVerdict {
  policy: TofuPolicy;
  /** Other keys that claim the same address and are not marked bad. */
  rivals: string[];
}

/** `user` is a place in the key's `users` in the graph, which is also its place in the tree. */
export interface Validity {
  /** Empty under the models that use no web of trust. */
  web: Web;
  levelOf(fingerprint: string, user: number): Trust;
  /** null unless the model is tofu or tofu+pgp. */
  tofuOf(fingerprint: string, user: number): TofuVerdict | null;
}

/** Where two models judge, "never" overrides and otherwise the better verdict stands. */
const PRECEDENCE: readonly Trust[] = ['never', 'ultimate', 'full', 'marginal', 'unknown'];

export function computeValidity(graph: TrustGraph, trust: TrustDatabase): Validity {
  const { model, ownertrust, tofuPolicies } = trust;
  const usesWeb = model === 'pgp' || model === 'classic' || model === 'tofu+pgp';
  const web = computeWeb(usesWeb ? graph : new Map(), {
    ...trust,
    followTrustSignatures: model !== 'classic',
  });
  const allRivals = model === 'tofu' || model === 'tofu+pgp' ? findRivals(graph) : null;

  const tofuOf = (fingerprint: string, user: number): TofuVerdict | null => {
    if (!allRivals) return null;
    const claim = graph.get(fingerprint)?.users[user];
    const address = claimedAddress(claim?.text ?? '');
    const rivals = (allRivals.get(fingerprint)?.get(address) ?? []).filter(
      (rival) => tofuPolicies[rival] !== 'bad',
    );
    // As in gpg, a certification by the user's own key settles the question.
    const isVouchedFor = claim?.edges.some(
      ({ issuer }) => ownertrust[issuer] === 'ultimate' && graph.get(issuer)?.live,
    );
    return {
      policy:
        tofuPolicies[fingerprint] ??
        (isVouchedFor ? 'good' : rivals.length > 0 ? 'ask' : trust.tofuDefaultPolicy),
      rivals,
    };
  };

  const levelOf = (fingerprint: string, user: number): Trust => {
    const key = graph.get(fingerprint);
    if (!key?.live || !key.users[user]?.live) return 'unknown';
    if (ownertrust[fingerprint] === 'ultimate') return 'ultimate';
    if (model === 'always') return 'full';
    if (model === 'direct') return ownertrust[fingerprint] ?? 'unknown';
    const byWeb = web.tallies.get(fingerprint)?.[user]?.level ?? 'unknown';
    const tofu = tofuOf(fingerprint, user);
    if (!tofu) return byWeb;
    return PRECEDENCE.find((level) => level === byWeb || level === TOFU_LEVELS[tofu.policy]) ?? 'unknown';
  };

  return { web, levelOf, tofuOf };
}
