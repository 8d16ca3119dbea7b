/** The one rule for two copies of a secret: where they differ, neither is destroyed. */
import { hasCode, toFailure } from '../../../shared/errors';
import type { Secrets } from './certificate';
import type { Packet } from './packets';
import { holdsSecret, protectionOf, unlockSecret } from './secret-key';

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

/** The passphrases that can be tried on a secret without asking anyone. */
export type PassphrasesFor = (secret: Packet) => Promise<string[]>;

/** `mends`: the held secret is provably damaged, and gives way. The caller must keep it. */
export type CopyVerdict = CopyRelation | 'mends';

/** Only a secret without a passphrase can be proved damaged: in any other, damage looks like a wrong passphrase. */
export async function isProvablyDamaged(packet: Packet): Promise<boolean> {
  if (protectionOf(packet) !== 'none') return false;
  return unlockSecret(packet, '').then(
    () => false,
    (error: unknown) => hasCode(error, 'damaged'),
  );
}

export function opensWith(packet: Packet, passphrase: string): Promise<boolean> {
  return unlockSecret(packet, passphrase).then(Boolean, () => false);
}

/**
 * `compareCopies`, with what opening the copies proves. Two that one passphrase opens are the same, whatever their
 * salts. It throws for an arriving secret that is provably unusable.
 */
export async function weighCopies(
  held: Packet | undefined,
  arriving: Packet,
  passphrasesFor: PassphrasesFor,
): Promise<CopyVerdict> {
  const relation = compareCopies(held, arriving);
  if (relation === 'same' || relation === 'less') return relation;
  if (protectionOf(arriving) === 'none') await unlockSecret(arriving, '');
  if (!held || relation === 'more') return relation;
  if (await isProvablyDamaged(held)) return 'mends';
  if (protectionOf(held) !== protectionOf(arriving)) return 'rival';
  for (const passphrase of protectionOf(held) === 'none' ? [''] : await passphrasesFor(held))
    if ((await opensWith(arriving, passphrase)) && (await opensWith(held, passphrase))) return 'same';
  return 'rival';
}

export interface WeighedMerge extends SecretsMerge {
  /** The held secrets that gave way. The caller must keep them. */
  damaged: Secrets;
  /** Why arriving secrets were refused. */
  problems: string[];
}

/** `mergeSecretCopies` by the verdicts of `weighCopies`. */
export async function mergeWeighed(
  held: Secrets,
  arriving: Secrets,
  passphrasesFor: PassphrasesFor,
): Promise<WeighedMerge> {
  const those = (): Map<string, Packet> => new Map();
  const [gained, rivals, damaged, problems] = [those(), those(), those(), [] as string[]];
  for (const [key, packet] of arriving) {
    const own = held.get(key);
    try {
      const verdict = await weighCopies(own, packet, passphrasesFor);
      if (verdict === 'rival') rivals.set(key, packet);
      if (verdict === 'more' || verdict === 'mends') gained.set(key, packet);
      if (verdict === 'mends' && own) damaged.set(key, own);
    } catch (error) {
      problems.push(toFailure(error).message);
    }
  }
  return { secrets: new Map([...held, ...gained]), gained, rivals, damaged, problems };
}
