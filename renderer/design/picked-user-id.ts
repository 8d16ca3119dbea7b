import { foldForSearch } from '../../shared/text';
import type { Master, Trust, UserId } from '../../shared/tree';

const BEST_FIRST: readonly Trust[] = ['ultimate', 'full', 'marginal', 'never', 'unknown'];

function rank({ revoked, validity, nestLevel }: UserId): number {
  return (revoked ? 1000 : 0) + BEST_FIRST.indexOf(validity) * 100 + (nestLevel ?? 99);
}

/**
 * The user ID to show a key under: the most valid of those that fit `search` best. Anyone can add a name
 * to their own key, so the name that the user asked for must show its own validity.
 */
export function userIdFor({ userIds }: Master, search = ''): UserId | undefined {
  const words = foldForSearch(search).split(/\s+/).filter(Boolean);
  const fit = ({ text }: UserId): number => words.filter((word) => foldForSearch(text).includes(word)).length;
  return [...userIds].sort((first, second) => fit(second) - fit(first) || rank(first) - rank(second))[0];
}
