import { Ghost, KeyRound, ListTree, type LucideIcon } from 'lucide-react';
import { isOwn, type Master, type Tree } from '../../../shared/tree';
import { cached, childrenOf, ghostItem, isLoose, masterChildren, masterItem, ORPHANS } from '../../app/items';
import type { Matcher } from '../../app/search';
import type { Branch, Item, TreeViewName } from '../../feature';

export const TREE_VIEWS: Record<TreeViewName, { label: string; icon: LucideIcon }> = {
  all: { label: 'All keys', icon: ListTree },
  mine: { label: 'My keys', icon: KeyRound },
  loose: { label: 'Orphans and ghosts', icon: Ghost },
};

/** A top-level row of a view. `only` is set where the view shows just some of its children. */
export interface Listed {
  branch: Branch;
  only?: Item[];
}

const ownMasters = cached((masters: Master[]) => masters.filter(isOwn));
const holdersOfLooseKeys = cached((masters: Master[]) =>
  masters.filter(({ subkeys }) => subkeys.some(isLoose)),
);

function looseChildren(master: Master): Item[] {
  return masterChildren(master).filter((item) => item.kind === 'loose');
}

function matchingChildren(branch: Branch, tree: Tree, matches: Matcher): Listed[] {
  const only = childrenOf(branch, tree.orphans).filter((item) => 'subkey' in item && matches(item.subkey));
  return only.length > 0 ? [{ branch, only }] : [];
}

function ghostsAndOrphans(tree: Tree, matches: Matcher | null): Listed[] {
  const ghosts = tree.ghosts.flatMap((ghost) =>
    !matches || matches(ghost)
      ? [{ branch: ghostItem(ghost) }]
      : matchingChildren(ghostItem(ghost), tree, matches),
  );
  if (matches) return [...ghosts, ...matchingChildren(ORPHANS, tree, matches)];
  return tree.orphans.length > 0 ? [...ghosts, { branch: ORPHANS }] : ghosts;
}

export function listView(view: TreeViewName, tree: Tree, matches: Matcher | null): Listed[] {
  const found = (masters: Master[]): Master[] => (matches ? masters.filter(matches) : masters);
  if (view === 'loose') {
    const holders = found(holdersOfLooseKeys(tree.masters));
    const filed = holders.map((master) => ({ branch: masterItem(master), only: looseChildren(master) }));
    return [...ghostsAndOrphans(tree, matches), ...filed];
  }
  const masters = found(view === 'mine' ? ownMasters(tree.masters) : tree.masters);
  const listed: Listed[] = masters.map((master) => ({ branch: masterItem(master) }));
  return view === 'mine' ? listed : listed.concat(ghostsAndOrphans(tree, matches));
}

/** While keys are dragged, the usual places for them that a view lacks appear at its end. */
export function withDropTargets(listed: Listed[], tree: Tree): Listed[] {
  const present = new Set(listed.map(({ branch }) => branch));
  const usual = [ORPHANS, ...tree.ghosts.map(ghostItem), ...ownMasters(tree.masters).map(masterItem)];
  return listed.concat(
    usual.filter((branch) => !present.has(branch)).map((branch) => ({ branch, only: [] })),
  );
}

/** Masters, loose keys, or both: the number beside a view's name. */
export function countIn(view: TreeViewName, tree: Tree): number {
  if (view === 'mine') return ownMasters(tree.masters).length;
  const parents = [...holdersOfLooseKeys(tree.masters), ...tree.ghosts];
  const loose = parents.reduce(
    (sum, { subkeys }) => sum + subkeys.filter(isLoose).length,
    tree.orphans.length,
  );
  return view === 'loose' ? loose : tree.masters.length + loose;
}
