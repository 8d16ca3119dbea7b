import type { Place } from '../../shared/key-formats';
import { plural, visible } from '../../shared/text';
import type { Subkey } from '../../shared/tree';
import { identityOf, nameOf, titleOf, useTree } from '../app';
import type { Item, LooseItem, SubkeyItem } from '../feature';

export type KeyItem = LooseItem | SubkeyItem;

/** A row with a loose key behind it, alone or merged into a master's subkey. */
export function isMovable(item: Item): item is KeyItem {
  return 'subkey' in item && item.subkey.loose !== undefined;
}

export function looseFingerprint({ subkey }: { subkey: Subkey }): string {
  return (subkey.loose ?? subkey).fingerprint;
}

/** How the engine's calls name the key. */
export function addressOf(item: KeyItem): { master: string | null; fingerprint: string } {
  const master = item.kind === 'subkey' && !item.subkey.loose ? item.master.fingerprint : null;
  return { master, fingerprint: looseFingerprint(item) };
}

/** "me@laptop" or "3 keys", safe to show. */
export function describeKeys(items: KeyItem[]): string {
  const [only] = items;
  if (!only || items.length > 1) return plural(items.length, 'key');
  return only.subkey.loose?.comment ? visible(only.subkey.loose.comment) : titleOf(only);
}

/** "under Dave" or "in Orphans", safe to show. */
export function describePlace(place: Place): string {
  if (!place) return 'in Orphans';
  if ('ghost' in place) return `under ${identityOf(place.ghost).name}`;
  const master = useTree.getState().masters.find(({ fingerprint }) => fingerprint === place.master);
  return `under ${master ? nameOf(master) : 'a key that is gone'}`;
}

/** Any RSA or Ed25519 subkey has an SSH form, but one that only signs or encrypts has no use for it. */
export function isForSsh(item: Item): item is KeyItem {
  if (!('subkey' in item) || !item.subkey.sshFingerprint) return false;
  return item.subkey.loose !== undefined || item.subkey.tag !== null || item.subkey.usage.includes('auth');
}
