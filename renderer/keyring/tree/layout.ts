import type { Subkey } from '../../../shared/tree';
import { branchOf, childrenOf } from '../../app/items';
import type { Item } from '../../feature';
import type { Listed } from './views';

const BRANCH_HEIGHT = 34;
const CHILD_HEIGHT = 26;
/** Space under the last child of an open group. */
const GROUP_GAP = 6;

/** A top-level row with its children. */
export interface Group extends Listed {
  position: number;
  childCount: number;
  isOpen: boolean;
  firstRow: number;
  top: number;
  height: number;
}

export interface Row {
  item: Item;
  group: Group;
  /** Among all rows. */
  index: number;
  /** Among its group's children; -1 for the top-level row. */
  child: number;
  top: number;
  height: number;
}

function countChildren({ branch, only }: Listed, orphans: Subkey[]): number {
  if (only) return only.length;
  if (branch.kind === 'master') return branch.master.userIds.length + branch.master.subkeys.length;
  return branch.kind === 'ghost' ? branch.ghost.subkeys.length : orphans.length;
}

/**
 * Where each row of a view lies. Only groups are laid out ahead; a row is worked out when it is
 * asked for, so the cost follows the number of masters and of rows in sight.
 */
export class TreeLayout {
  readonly groups: Group[];
  readonly rowCount: number;
  readonly height: number;
  /** Only those asked for: a table of all would cost more than the few searches that a layout sees. */
  private readonly groupsById = new Map<string, Group | undefined>();

  constructor(
    listed: Listed[],
    private readonly orphans: Subkey[],
    isOpen: (id: string) => boolean,
  ) {
    let rows = 0;
    let bottom = 0;
    this.groups = listed.map((entry, position) => {
      const childCount = countChildren(entry, orphans);
      const shown = isOpen(entry.branch.id) ? childCount : 0;
      const height = BRANCH_HEIGHT + (shown > 0 ? shown * CHILD_HEIGHT + GROUP_GAP : 0);
      const { branch, only } = entry;
      const group = {
        branch,
        only,
        position,
        childCount,
        isOpen: shown > 0,
        firstRow: rows,
        top: bottom,
        height,
      };
      rows += 1 + shown;
      bottom += height;
      return group;
    });
    this.rowCount = rows;
    this.height = bottom;
  }

  rowAt(index: number): Row | undefined {
    const group = this.lastGroupUpTo('firstRow', index);
    if (!group || index < 0 || index >= this.rowCount) return undefined;
    const child = index - group.firstRow - 1;
    if (child < 0) return { item: group.branch, group, index, child, top: group.top, height: BRANCH_HEIGHT };
    const item = this.childrenOf(group)[child];
    const top = group.top + BRANCH_HEIGHT + child * CHILD_HEIGHT;
    return item && { item, group, index, child, top, height: CHILD_HEIGHT };
  }

  /** From `first` to `last`, both included. */
  rowsBetween(first: number, last: number): Row[] {
    return Array.from({ length: last - first + 1 }, (_, offset) => this.rowAt(first + offset) ?? []).flat();
  }

  /** The row at this height, or the nearest one. */
  indexAt(y: number): number {
    const group = this.lastGroupUpTo('top', y);
    if (!group) return 0;
    const below = y - group.top - BRANCH_HEIGHT;
    if (below < 0 || !group.isOpen) return group.firstRow;
    return group.firstRow + Math.min(group.childCount, 1 + Math.floor(below / CHILD_HEIGHT));
  }

  groupAt(y: number): Group | undefined {
    return y >= 0 && y < this.height ? this.lastGroupUpTo('top', y) : undefined;
  }

  groupOf(item: Item): Group | undefined {
    const { id } = branchOf(item);
    if (!this.groupsById.has(id))
      this.groupsById.set(
        id,
        this.groups.find(({ branch }) => branch.id === id),
      );
    return this.groupsById.get(id);
  }

  /** undefined where the item is filtered out or folded away. */
  rowOf(item: Item | undefined): Row | undefined {
    const group = item && this.groupOf(item);
    if (!group) return undefined;
    if (group.branch.id === item.id) return this.rowAt(group.firstRow);
    const child = group.isOpen ? this.childrenOf(group).findIndex(({ id }) => id === item.id) : -1;
    return child < 0 ? undefined : this.rowAt(group.firstRow + 1 + child);
  }

  private childrenOf({ branch, only }: Group): Item[] {
    return only ?? childrenOf(branch, this.orphans);
  }

  private lastGroupUpTo(measure: 'firstRow' | 'top', limit: number): Group | undefined {
    let low = 0;
    let high = this.groups.length - 1;
    while (low < high) {
      const middle = Math.ceil((low + high) / 2);
      if ((this.groups[middle]?.[measure] ?? 0) <= limit) low = middle;
      else high = middle - 1;
    }
    return this.groups[low];
  }
}
