import { create } from 'zustand';
import type { Progress } from '../../shared/activity';
import type { TreePage } from '../../shared/api/keyring';
import { type Failure, KeygroveError, toFailure } from '../../shared/errors';
import type { Master, Tree } from '../../shared/tree';
import type { Branch, Item } from '../feature';
import { call, coalesce } from './call';
import { cached, childrenOf, ghostItem, isLoose, masterChildren, masterItem, ORPHANS } from './items';
import { showError } from './toasts';

export interface TreeState extends Tree {
  /** 'partial' while the first pages are on show and more are coming. */
  status: 'loading' | 'partial' | 'ready';
  byFingerprint: ReadonlyMap<string, Master>;
  /** Why the keyring could not be read at all. */
  failure: Failure | null;
}

/** The whole key tree. A master's object stays the same until that master changes. */
export const useTree = create<TreeState>(() => ({
  status: 'loading',
  workingKey: null,
  masters: [],
  ghosts: [],
  orphans: [],
  byFingerprint: new Map(),
  failure: null,
}));

export function useMaster(fingerprint: string | null | undefined): Master | undefined {
  return useTree((tree) => tree.byFingerprint.get(fingerprint ?? ''));
}

export function workingMaster(tree: TreeState = useTree.getState()): Master | undefined {
  return tree.byFingerprint.get(tree.workingKey ?? '');
}

/** What the engine does before it can give the first page, such as rebuilding its index. */
export const useOpening = create<{ progress: Progress | null }>(() => ({ progress: null }));

let cursor: string | null = null;

async function fetchPages(): Promise<void> {
  const known = new Map(useTree.getState().byFingerprint);
  let page: TreePage;
  let since = cursor;
  do {
    page = await call(
      'keyring.tree',
      { since },
      { onProgress: (progress) => useOpening.setState({ progress }) },
    );
    since = page.cursor;
    for (const master of page.masters) known.set(master.fingerprint, master);
    if (!page.rest && useTree.getState().status === 'loading') {
      const { masters, workingKey } = page;
      useTree.setState({ status: 'partial', masters, workingKey, byFingerprint: new Map(known) });
    }
  } while (!page.rest);

  const { order, ghosts, orphans } = page.rest;
  const masters = order.flatMap((fingerprint) => known.get(fingerprint) ?? []);
  const byFingerprint =
    masters.length === known.size ? known : new Map(masters.map((master) => [master.fingerprint, master]));
  const { workingKey } = page;
  cursor = since;
  useTree.setState({ status: 'ready', workingKey, masters, ghosts, orphans, byFingerprint, failure: null });
}

/** Runs by itself after every change. Await it to be sure that the store holds a change just made. */
export const refreshTree = coalesce(async () => {
  try {
    await fetchPages();
  } catch (error) {
    if (useTree.getState().status === 'ready') showError(error);
    else useTree.setState({ failure: toFailure(error) });
  }
});

/** Ghosts, Orphans and every loose key, by id. */
const looseIndex = cached((tree: TreeState): Map<string, Item> => {
  const holders = tree.masters.filter((master) => master.subkeys.some(isLoose));
  const branches: Branch[] = [...holders.map(masterItem), ...tree.ghosts.map(ghostItem), ORPHANS];
  const items = branches.flatMap((branch) => [branch, ...childrenOf(branch, tree.orphans)]);
  return new Map(items.map((item) => [item.id, item]));
});

export function findItem(id: string, tree: TreeState = useTree.getState()): Item | undefined {
  const [kind, fingerprint = ''] = id.split(':', 2);
  if (kind !== 'master' && kind !== 'userId' && kind !== 'subkey') return looseIndex(tree).get(id);
  const master = tree.byFingerprint.get(fingerprint);
  if (!master) return undefined;
  return kind === 'master' ? masterItem(master) : masterChildren(master).find((item) => item.id === id);
}

/** Also for a key that was made a moment ago, which the tree may not have yet. */
export async function requireMaster(fingerprint: string): Promise<Master> {
  const find = (): Master | undefined => useTree.getState().byFingerprint.get(fingerprint);
  if (!find()) await refreshTree();
  const master = find();
  if (master) return master;
  throw new KeygroveError('not-found', `Key ${fingerprint} is not in the keyring.`);
}
