import { splitUserId, visible } from '../../shared/text';
import type { Ghost, Master, Subkey, UserId } from '../../shared/tree';
import type { Branch, GhostItem, Item, LooseItem, MasterItem, OrphansItem, SubkeyItem } from '../feature';

/** The `id` of each kind of row, for `reveal`. */
export const itemId = {
  master: (fingerprint: string): string => `master:${fingerprint}`,
  userId: (master: string, text: string): string => `userId:${master}:${text}`,
  subkey: (master: string, subkey: string): string => `subkey:${master}:${subkey}`,
  loose: (fingerprint: string): string => `loose:${fingerprint}`,
  ghost: (userId: string): string => `ghost:${userId}`,
};

export const ORPHANS: OrphansItem = { kind: 'orphans', id: 'orphans' };

/** Remembers a function's result for as long as its argument, which never changes, is alive. */
export function cached<Source extends object, Value>(
  compute: (source: Source) => Value,
): (source: Source) => Value {
  const values = new WeakMap<Source, Value>();
  return (source) => {
    let value = values.get(source);
    if (value === undefined) {
      value = compute(source);
      values.set(source, value);
    }
    return value;
  };
}

export const masterItem = cached((master: Master): MasterItem => ({
  kind: 'master',
  id: itemId.master(master.fingerprint),
  master,
}));

export const ghostItem = cached((ghost: Ghost): GhostItem => ({
  kind: 'ghost',
  id: itemId.ghost(ghost.userId),
  ghost,
}));

export function isLoose({ link }: Subkey): boolean {
  return link !== 'cross' && link !== 'bound';
}

function looseItem(subkey: Subkey, master: Master | null, ghost: Ghost | null): LooseItem {
  return { kind: 'loose', id: itemId.loose((subkey.loose ?? subkey).fingerprint), subkey, master, ghost };
}

export function subkeyItem(master: Master, subkey: Subkey): SubkeyItem | LooseItem {
  if (isLoose(subkey)) return looseItem(subkey, master, null);
  return { kind: 'subkey', id: itemId.subkey(master.fingerprint, subkey.fingerprint), master, subkey };
}

/** A master's user IDs, then its subkeys. */
export const masterChildren = cached((master: Master): Item[] => {
  const userIds = master.userIds.map((userId, index): Item => {
    // Two user IDs in different encodings can read the same.
    const isRepeat = master.userIds.findIndex(({ text }) => text === userId.text) < index;
    const id = itemId.userId(master.fingerprint, isRepeat ? `${userId.text}\0${index}` : userId.text);
    return { kind: 'userId', id, master, userId };
  });
  return [...userIds, ...master.subkeys.map((subkey) => subkeyItem(master, subkey))];
});

const ghostChildren = cached((ghost: Ghost) => ghost.subkeys.map((key) => looseItem(key, null, ghost)));
const orphanItems = cached((orphans: Subkey[]) => orphans.map((key) => looseItem(key, null, null)));

export function childrenOf(branch: Branch, orphans: Subkey[]): Item[] {
  if (branch.kind === 'master') return masterChildren(branch.master);
  return branch.kind === 'ghost' ? ghostChildren(branch.ghost) : orphanItems(orphans);
}

export function masterOf(item: Item): Master | null {
  return 'master' in item ? item.master : null;
}

/** The top-level row that an item is, or hangs under. */
export function branchOf(item: Item): Branch {
  const master = masterOf(item);
  if (master) return masterItem(master);
  return 'ghost' in item && item.ghost ? ghostItem(item.ghost) : ORPHANS;
}

/** The masters among selected rows. A selected user ID or subkey counts as its master. */
export function mastersOf(items: Item[]): Master[] {
  return [...new Set(items.flatMap((item) => (item.kind === 'loose' ? [] : (masterOf(item) ?? []))))];
}

export interface Identity {
  /** Never empty. Like `address`, safe to show. */
  name: string;
  /** null where there is none, or where it already stands in as the name. */
  address: string | null;
}

export function identityOf(userId: string | undefined): Identity {
  if (userId === undefined) return { name: 'No user ID', address: null };
  const { name, address } = splitUserId(visible(userId));
  return name ? { name, address } : { name: address ?? 'Empty user ID', address: null };
}

/** "Alice", safe to show. */
export function nameOf(master: Master): string {
  return identityOf(master.userIds[0]?.text).name;
}

/** A short name for any row, safe to show. */
export function titleOf(item: Item): string {
  switch (item.kind) {
    case 'master':
      return nameOf(item.master);
    case 'userId':
      return identityOf(item.userId.text).name;
    case 'subkey':
      return `${item.subkey.algorithm} subkey`;
    case 'loose':
      return visible(item.subkey.loose?.comment || `${item.subkey.algorithm} key`);
    case 'ghost':
      return identityOf(item.ghost.userId).name;
    case 'orphans':
      return 'Orphans';
  }
}

/** The user ID nearest to the working key; of equals, the first. */
export function nearestUserId({ userIds }: Master): UserId | undefined {
  const distance = ({ nestLevel }: UserId): number => nestLevel ?? Infinity;
  return userIds.reduce<UserId | undefined>(
    (best, userId) => (best && distance(best) <= distance(userId) ? best : userId),
    undefined,
  );
}
