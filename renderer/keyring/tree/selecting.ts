import { select, useSelection } from '../../app/selection';
import { findItem } from '../../app/tree';
import type { Row, TreeLayout } from './layout';

export function rowWithId(layout: TreeLayout, id: string | null): Row | undefined {
  return id === null ? undefined : layout.rowOf(findItem(id));
}

export function toggleRow({ item: { id } }: Row): void {
  const ids = new Set(useSelection.getState().ids);
  if (!ids.delete(id)) ids.add(id);
  useSelection.setState({ ids, cursor: id, anchor: id });
}

/** Between two top-level rows a range takes whole keys, not their user IDs and subkeys as well. */
export function extendTo(layout: TreeLayout, row: Row): void {
  const anchor = rowWithId(layout, useSelection.getState().anchor) ?? row;
  const range = layout.rowsBetween(Math.min(anchor.index, row.index), Math.max(anchor.index, row.index));
  const taken = anchor.child < 0 && row.child < 0 ? range.filter(({ child }) => child < 0) : range;
  const ids = new Set(taken.map(({ item }) => item.id));
  useSelection.setState({ ids, cursor: row.item.id, anchor: anchor.item.id });
}

/** Every top-level row, or from a child row, every row of its group. */
export function selectAll(layout: TreeLayout, { child, group }: Row): void {
  const items =
    child < 0
      ? layout.groups.map(({ branch }) => branch)
      : layout.rowsBetween(group.firstRow + 1, group.firstRow + group.childCount).map(({ item }) => item);
  useSelection.setState({ ids: new Set(items.map(({ id }) => id)) });
}

/**
 * Drops rows that the layout lacks from the selection, so that no action reaches a row out of sight.
 * With none left it selects the cursor's parent, or else the row at `fallbackIndex`.
 */
export function keepSelectionIn(layout: TreeLayout, fallbackIndex: number): void {
  const { ids, cursor } = useSelection.getState();
  const kept = [...ids].filter((id) => rowWithId(layout, id));
  if (kept.length === ids.size && rowWithId(layout, cursor)) return;
  if (kept.length > 0) return select(kept);
  const item = cursor === null ? undefined : findItem(cursor);
  const parent = item && layout.groupOf(item)?.branch;
  const next = parent ?? layout.rowAt(Math.min(fallbackIndex, layout.rowCount - 1))?.item;
  if (next || ids.size > 0) select(next ? [next.id] : []);
}
