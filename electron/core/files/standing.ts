import type { Signer } from '../../../shared/messages';
import type { Trust } from '../../../shared/tree';
import type { CertificateState } from '../certificates/evaluate';
import { type Observer, survey } from '../keyring/survey';
import { nestLevelOf } from '../trust/nest';

const BEST_FIRST: readonly Trust[] = ['ultimate', 'full', 'marginal', 'never', 'unknown'];

/**
 * Whose key it is: its most valid user ID, so that one the owner merely added borrows no validity.
 * Where the user `named` some of its user IDs, only those are judged.
 */
export function standingOf(observer: Observer, master: CertificateState, named?: readonly string[]): Signer {
  const { validity, nesting, maxNestLevel, trust } = survey(observer);
  const { fingerprint } = master.facts;
  const users = master.userIds.map(({ facts, revoked }, index) => ({
    revoked,
    standing: {
      fingerprint,
      userId: facts.text,
      validity: validity.levelOf(fingerprint, index),
      nestLevel: nestLevelOf(nesting, fingerprint, index, maxNestLevel),
    },
  }));
  const judged = named ? users.filter(({ standing }) => named.includes(standing.userId)) : users;
  const rank = ({ revoked, standing }: (typeof users)[number]): number =>
    (revoked ? 1000 : 0) + BEST_FIRST.indexOf(standing.validity) * 100 + (standing.nestLevel ?? 99);
  const [best] = judged.sort((first, second) => rank(first) - rank(second));
  if (!best && named?.[0] !== undefined)
    return { fingerprint, userId: named[0], validity: 'unknown', nestLevel: null };
  const isTrusted = trust.ownertrust[fingerprint] === 'ultimate';
  const nameless = trust.model === 'always' ? 'full' : 'unknown';
  return (
    best?.standing ?? {
      fingerprint,
      userId: fingerprint,
      validity: isTrusted ? 'ultimate' : nameless,
      nestLevel: null,
    }
  );
}
