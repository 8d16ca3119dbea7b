/** The one rule for two copies of a secret: where they differ, neither is destroyed. */
import type { Secrets } from './certificate';
import type { Packet } from './packets';
import { holdsSecret, protectionOf } from './secret-key';

/**
 * What an arriving copy is to the held one. `more` fills a gap or replaces a stub, and `less` is a stub for
 * something better. `rival` is a second real secret: it may have another passphrase, or be the undamaged one.
 */
export type CopyRelation = 'same' | 'more' | 'less' | 'rival';

export interface SecretsMerge {
  /** Every held secret, with the gaps and stubs filled. */
  secrets: Secrets;
  gained: Secrets;
  /** Not part of `secrets`. The caller must keep them, or leave them where they are, and say so. */
  rivals: Secrets;
}

function worthOf(packet: Packet | undefined): number {
  if (!packet) return 0;
  const protection = protectionOf(packet);
  return holdsSecret(protection) ? 3 : protection === 'card' ? 2 : 1;
}

export function compareCopies(held: Packet | undefined, arriving: Packet): CopyRelation {
  if (held?.body.equals(arriving.body)) return 'same';
  const difference = worthOf(arriving) - worthOf(held);
  if (difference !== 0) return difference > 0 ? 'more' : 'less';
  return holdsSecret(protectionOf(arriving)) ? 'rival' : 'same';
}

export function mergeSecretCopies(held: Secrets, arriving: Secrets): SecretsMerge {
  const those = (relation: CopyRelation): Secrets =>
    new Map([...arriving].filter(([key, packet]) => compareCopies(held.get(key), packet) === relation));
  const gained = those('more');
  return { secrets: new Map([...held, ...gained]), gained, rivals: those('rival') };
}
