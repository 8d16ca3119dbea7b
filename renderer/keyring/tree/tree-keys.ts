import type { KeyboardEvent } from 'react';
import { setOpen, useNavigation } from '../../app/navigation';
import { select, useSelection } from '../../app/selection';
import { hasMod, matchesShortcut } from '../../app/shortcuts';
import type { Row, TreeLayout } from './layout';
import { extendTo, selectAll, toggleRow } from './selecting';

function destination(key: string, layout: TreeLayout, row: Row, pageHeight: number): number | undefined {
  const destinations: Record<string, number | undefined> = {
    ArrowDown: row.index + 1,
    ArrowUp: row.index - 1,
    Home: 0,
    End: layout.rowCount - 1,
    PageDown: layout.indexAt(row.top + pageHeight),
    PageUp: layout.indexAt(row.top - pageHeight),
    ArrowLeft: row.group.firstRow,
    ArrowRight: row.child < 0 && row.group.isOpen ? row.index + 1 : row.index,
  };
  return destinations[key];
}

/** From a top-level row, Shift with an arrow steps over the children to the next top-level row. */
function nextBranch(key: string, layout: TreeLayout, { child, group }: Row): number | undefined {
  if (child >= 0 || (key !== 'ArrowDown' && key !== 'ArrowUp')) return undefined;
  return (layout.groups[group.position + (key === 'ArrowDown' ? 1 : -1)] ?? group).firstRow;
}

/** The keys of the ARIA tree pattern, for the cursor's row. Returns whether the key was one of them. */
export function onTreeKey(event: KeyboardEvent, layout: TreeLayout, row: Row): boolean {
  const { key } = event;
  const { group } = row;
  if (event.altKey) return false;
  if (row.child < 0 && group.childCount > 0 && key === (group.isOpen ? 'ArrowLeft' : 'ArrowRight')) {
    setOpen(group.branch.id, !group.isOpen);
    return true;
  }

  const index =
    (event.shiftKey ? nextBranch(key, layout, row) : undefined) ??
    destination(key, layout, row, event.currentTarget.clientHeight - row.height);
  if (index !== undefined) {
    const target = layout.rowAt(index) ?? row;
    if (event.shiftKey) extendTo(layout, target);
    else if (hasMod(event)) useSelection.setState({ cursor: target.item.id });
    else select([target.item.id]);
  } else if (key === ' ') {
    toggleRow(row);
  } else if (matchesShortcut(event, 'Mod+A')) {
    selectAll(layout, row);
  } else if (key === 'Enter') {
    document.querySelector<HTMLElement>('.details button')?.focus();
  } else if (key === 'Escape') {
    if (useSelection.getState().ids.size > 1) select([row.item.id]);
    else useNavigation.setState({ search: '' });
  } else if (key.length === 1 && !event.ctrlKey && !event.metaKey) {
    useNavigation.setState({ search: key === '/' ? '' : key, focusRequest: 'search-end' });
  } else {
    return false;
  }
  return true;
}
