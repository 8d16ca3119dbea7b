import { create } from 'zustand';
import type { ViewName } from '../../shared/api/shell';
import { isOwn } from '../../shared/tree';
import type { Item, TreeViewName } from '../feature';
import { branchOf, masterOf } from './items';
import { closePopover } from './overlays';
import { select } from './selection';
import { findItem, refreshTree } from './tree';

/** Which top-level rows show their children. */
export interface Folding {
  openByDefault: boolean;
  exceptions: ReadonlySet<string>;
}

interface Navigation {
  view: ViewName;
  settingsSection: string;
  search: string;
  folding: Folding;
  /** Where the keyboard focus is asked to go. Whoever takes it clears this. */
  focusRequest: 'search' | 'search-end' | 'tree' | null;
}

const FOLDED_KEY = 'tree.folded';

export const useNavigation = create<Navigation>(() => ({
  view: 'all',
  settingsSection: 'general',
  search: '',
  folding: { openByDefault: localStorage.getItem(FOLDED_KEY) !== 'true', exceptions: new Set() },
  focusRequest: 'tree',
}));

export function isTreeView(view: ViewName): view is TreeViewName {
  return view === 'all' || view === 'mine' || view === 'loose';
}

export function navigate(view: ViewName): void {
  if (view !== useNavigation.getState().view)
    useNavigation.setState({ view, search: '', focusRequest: null });
}

export function openSettings(section: string): void {
  useNavigation.setState({ view: 'settings', settingsSection: section });
}

export function focusSearch(): void {
  if (!isTreeView(useNavigation.getState().view)) navigate('all');
  useNavigation.setState({ focusRequest: 'search' });
}

export function isOpen({ openByDefault, exceptions }: Folding, id: string): boolean {
  return openByDefault !== exceptions.has(id);
}

export function setOpen(id: string, open: boolean): void {
  const { folding } = useNavigation.getState();
  if (isOpen(folding, id) === open) return;
  const exceptions = new Set(folding.exceptions);
  if (!exceptions.delete(id)) exceptions.add(id);
  useNavigation.setState({ folding: { ...folding, exceptions } });
}

export function setAllOpen(open: boolean): void {
  localStorage.setItem(FOLDED_KEY, String(!open));
  useNavigation.setState({ folding: { openByDefault: open, exceptions: new Set() } });
}

function shows(view: ViewName, item: Item): boolean {
  const master = masterOf(item);
  if (view === 'mine') return master !== null && isOwn(master);
  return view === 'all' || (view === 'loose' && (master === null || item.kind === 'loose'));
}

/** Goes to a view that shows these rows (see `itemId`), selects them and scrolls to the first. */
export async function reveal(...ids: string[]): Promise<void> {
  closePopover();
  await refreshTree();
  const items = ids.flatMap((id) => findItem(id) ?? []);
  if (items.length === 0) return;
  for (const item of items) if (branchOf(item) !== item) setOpen(branchOf(item).id, true);
  useNavigation.setState(({ view }) => ({
    view: items.every((item) => shows(view, item)) ? view : 'all',
    search: '',
    focusRequest: 'tree',
  }));
  select(items.map((item) => item.id));
}
