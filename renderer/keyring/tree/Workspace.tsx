import { ListChevronsDownUp, ListChevronsUpDown } from 'lucide-react';
import { type KeyboardEvent, type ReactNode, useEffect, useLayoutEffect, useMemo, useRef } from 'react';
import { plural } from '../../../shared/text';
import { isOpen, setAllOpen, useNavigation } from '../../app/navigation';
import { actionsFor, runAction } from '../../app/registry';
import { compileSearch, prepareSearch } from '../../app/search';
import { select, selectedItems, useSelection } from '../../app/selection';
import { isTextField, matchesShortcut } from '../../app/shortcuts';
import { useTree } from '../../app/tree';
import { formatCount, IconButton } from '../../design';
import type { Action, TreeViewName } from '../../feature';
import { DetailsPane } from '../details/DetailsPane';
import { useRowDrag } from './drag-state';
import { FirstRun, NoMatch, NothingHere, Opening } from './EmptyViews';
import { KeyTree } from './KeyTree';
import { TreeLayout } from './layout';
import { keepSelectionIn, rowWithId } from './selecting';
import { Toolbar, toolbarActions } from './Toolbar';
import { countIn, listView, TREE_VIEWS, withDropTargets } from './views';
import './tree.css';

function useLayout(view: TreeViewName, search: string): TreeLayout {
  const tree = useTree();
  const folding = useNavigation((navigation) => navigation.folding);
  const isDragging = useRowDrag((state) => state.drag !== null);
  const listed = useMemo(() => listView(view, tree, compileSearch(search)), [view, tree, search]);
  return useMemo(() => {
    const shown = isDragging ? withDropTargets(listed, tree) : listed;
    return new TreeLayout(shown, tree.orphans, (id) => isOpen(folding, id));
  }, [listed, tree, folding, isDragging]);
}

/** After a deletion the selection moves to the neighbour; after a new search, to the first match. */
function useSelectionWithin(layout: TreeLayout, search: string): void {
  const previous = useRef({ search, index: 0 });
  useLayoutEffect(() => {
    const isNewSearch = previous.current.search !== search;
    const first = layout.rowAt(0);
    if (isNewSearch && search !== '' && first) select([first.item.id]);
    else keepSelectionIn(layout, isNewSearch ? 0 : previous.current.index);
    const remember = (): void => {
      const index = rowWithId(layout, useSelection.getState().cursor)?.index ?? previous.current.index;
      previous.current = { search, index };
    };
    remember();
    return useSelection.subscribe(remember);
  }, [layout, search]);
}

function runShortcut(event: KeyboardEvent, view: TreeViewName): void {
  const isOwnKey = event.currentTarget.contains(event.target as Node) && !event.defaultPrevented;
  if (!isOwnKey || isTextField(event.target)) return;
  if (matchesShortcut(event, 'Mod+C') && getSelection()?.isCollapsed === false) return;
  const action = [...actionsFor(selectedItems()), ...toolbarActions(view)]
    .flatMap((entry): Action[] => entry.submenu?.filter((inner) => !!inner) ?? [entry])
    .find(({ shortcut }) => shortcut && matchesShortcut(event, shortcut));
  if (!action || action.disabledReason) return;
  event.preventDefault();
  runAction(action);
}

function Heading({ view, matches }: { view: TreeViewName; matches: number | null }): ReactNode {
  const count = useTree((tree) => (tree.status === 'ready' ? countIn(view, tree) : null));
  const allOpen = useNavigation(({ folding }) => folding.openByDefault);
  return (
    <div className="tree-heading">
      <IconButton
        size="small"
        icon={allOpen ? ListChevronsDownUp : ListChevronsUpDown}
        label={allOpen ? 'Collapse all' : 'Expand all'}
        onPress={() => setAllOpen(!allOpen)}
      />
      <h1>{TREE_VIEWS[view].label}</h1>
      <span className="grow" role="status">
        {matches === null ? count !== null && formatCount(count) : plural(matches, 'match', 'matches')}
      </span>
      <span aria-hidden className="tree-fingerprint">
        Fingerprint
      </span>
      <span aria-hidden className="tree-standing">
        <span className="tree-validity-caption">Validity</span>
        <span>Nest</span>
      </span>
    </div>
  );
}

/** A view of the key tree: toolbar, tree and details. */
export function Workspace({ view }: { view: TreeViewName }): ReactNode {
  const { status, masters, ghosts, orphans } = useTree();
  const search = useNavigation((navigation) => navigation.search);
  const layout = useLayout(view, search);
  useSelectionWithin(layout, search);
  useEffect(() => prepareSearch(masters), [masters]);

  if (status === 'loading') return <Opening />;
  if (view === 'all' && masters.length + ghosts.length + orphans.length === 0) return <FirstRun />;

  const isSearching = search.trim() !== '';
  const hasRows = layout.rowCount > 0;
  const matches = layout.groups.reduce((sum, { only }) => sum + (only?.length ?? 1), 0);
  return (
    <div className="workspace" onKeyDown={(event) => runShortcut(event, view)}>
      <div className="tree-pane">
        <Toolbar view={view} />
        <Heading view={view} matches={isSearching ? matches : null} />
        {hasRows && <KeyTree label={TREE_VIEWS[view].label} layout={layout} search={search} />}
        {!hasRows && isSearching && <NoMatch view={view} search={search} />}
        {!hasRows && !isSearching && status === 'ready' && <NothingHere view={view} />}
      </div>
      <DetailsPane />
    </div>
  );
}
