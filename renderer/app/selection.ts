import { useMemo } from 'react';
import { create } from 'zustand';
import type { Item } from '../feature';
import { findItem, type TreeState, useTree } from './tree';

export interface Selection {
  ids: ReadonlySet<string>;
  /** The row that the keyboard is on. */
  cursor: string | null;
  /** Where a range selected with Shift starts. */
  anchor: string | null;
}

export const useSelection = create<Selection>(() => ({ ids: new Set(), cursor: null, anchor: null }));

export function select(ids: readonly string[]): void {
  const first = ids[0] ?? null;
  const present = useSelection.getState().ids;
  const isSame = ids.length === present.size && ids.every((id) => present.has(id));
  useSelection.setState({ ids: isSame ? present : new Set(ids), cursor: first, anchor: first });
}

function resolve(ids: ReadonlySet<string>, tree: TreeState): Item[] {
  return [...ids].flatMap((id) => findItem(id, tree) ?? []);
}

export function selectedItems(): Item[] {
  return resolve(useSelection.getState().ids, useTree.getState());
}

export function useSelectedItems(): Item[] {
  const ids = useSelection((selection) => selection.ids);
  const tree = useTree();
  return useMemo(() => resolve(ids, tree), [ids, tree]);
}
