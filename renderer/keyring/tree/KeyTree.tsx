import {
  type KeyboardEvent,
  type MouseEvent,
  type PointerEvent,
  type ReactNode,
  useEffect,
  useEffectEvent,
  useLayoutEffect,
  useRef,
  useState,
} from 'react';
import { titleOf } from '../../app/items';
import { setOpen, useNavigation } from '../../app/navigation';
import { openContextMenu } from '../../app/overlays';
import { actionsFor, contributions } from '../../app/registry';
import { select, selectedItems, useSelection } from '../../app/selection';
import { hasMod, matchesShortcut } from '../../app/shortcuts';
import { useRowDrag } from './drag-state';
import { DragFeedback } from './DragFeedback';
import type { Row, TreeLayout } from './layout';
import { followPress } from './row-drag';
import { extendTo, rowWithId, toggleRow } from './selecting';
import { onTreeKey } from './tree-keys';
import { rowElementId, TreeRow } from './TreeRow';
import { useViewport } from './viewport';

function openMenuFor(row: Row, at: { clientX: number; clientY: number }): void {
  if (!useSelection.getState().ids.has(row.item.id)) select([row.item.id]);
  const items = selectedItems();
  openContextMenu(at, items.length > 1 ? 'Selected rows' : titleOf(row.item), actionsFor(items));
}

export interface KeyTreeProps {
  label: string;
  layout: TreeLayout;
  /** A new search starts at the top; clearing it goes to the cursor's row. */
  search: string;
}

export function KeyTree({ label, layout, search }: KeyTreeProps): ReactNode {
  const scroller = useRef<HTMLDivElement>(null);
  const latestLayout = useRef(layout);
  const { ids, cursor } = useSelection();
  const isDragging = useRowDrag((state) => state.drag !== null);
  const wantsFocus = useNavigation((navigation) => navigation.focusRequest === 'tree');
  const cursorRow = rowWithId(layout, cursor);
  const viewport = useViewport(scroller, cursorRow, search);

  const showCursor = useEffectEvent(() => viewport.show(cursorRow));
  useLayoutEffect(() => {
    latestLayout.current = layout;
  }, [layout]);
  useLayoutEffect(() => showCursor(), [cursor, wantsFocus]);
  useEffect(() => {
    if (!wantsFocus) return;
    scroller.current?.focus();
    useNavigation.setState({ focusRequest: null });
  }, [wantsFocus]);

  const rowUnder = ({ target }: MouseEvent): Row | undefined => {
    const element = (target as Element).closest<HTMLElement>('[data-index]');
    return element ? layout.rowAt(Number(element.dataset.index)) : undefined;
  };

  const onPointerDown = (event: PointerEvent<HTMLElement>): void => {
    const row = rowUnder(event);
    if (!row || event.button !== 0) return;
    const { id } = row.item;
    if ((event.target as Element).closest('.tree-fold')) return setOpen(id, !row.group.isOpen);
    if (event.shiftKey) return extendTo(layout, row);
    if (hasMod(event)) return toggleRow(row);
    const [rules] = contributions('dragging');
    if (!rules?.canDrag(row.item)) return select([id]);
    if (!ids.has(id)) select([id]);
    followPress({
      items: selectedItems().filter((item) => rules.canDrag(item)),
      rules,
      start: event,
      scroller: event.currentTarget,
      layout: () => latestLayout.current,
      onClick: () => select([id]),
    });
  };

  const onDoubleClick = (event: MouseEvent): void => {
    const row = rowUnder(event);
    const isOnControl = (event.target as Element).closest('.tree-fold, button');
    if (row && row.child < 0 && !isOnControl) setOpen(row.item.id, !row.group.isOpen);
  };

  const onKeyDown = (event: KeyboardEvent<HTMLElement>): void => {
    if (!cursorRow) return;
    if (event.key === 'ContextMenu' || matchesShortcut(event, 'Shift+F10')) {
      viewport.show(cursorRow);
      const { left, top } = event.currentTarget.getBoundingClientRect();
      const clientY = top + cursorRow.top + cursorRow.height - event.currentTarget.scrollTop;
      openMenuFor(cursorRow, { clientX: left + 60, clientY });
    } else if (!onTreeKey(event, layout, cursorRow)) {
      return;
    }
    event.preventDefault();
  };

  const rows = layout.rowsBetween(layout.indexAt(viewport.top), layout.indexAt(viewport.bottom));
  // Rows are keyed by their place, counted from where each search starts. A new search then refills
  // the rows that are drawn instead of building them anew, wherever it jumps to.
  const [origin, setOrigin] = useState({ search, index: 0 });
  if (origin.search !== search) setOrigin({ search, index: rows[0]?.group.firstRow ?? 0 });
  // The cursor's row stays in the document, or a screen reader would lose its place.
  if (cursorRow && !rows.some(({ index }) => index === cursorRow.index)) {
    rows.splice(cursorRow.top < viewport.top ? 0 : rows.length, 0, cursorRow);
  }

  return (
    <div
      ref={scroller}
      className="tree"
      role="tree"
      tabIndex={0}
      aria-label={label}
      aria-multiselectable
      aria-activedescendant={cursorRow && rowElementId(cursorRow.item)}
      data-region
      onPointerDown={onPointerDown}
      // A badge in a row must not take the focus from the tree.
      onFocus={(event) => event.target === event.currentTarget || event.currentTarget.focus()}
      onDoubleClick={onDoubleClick}
      onKeyDown={onKeyDown}
      onContextMenu={(event) => {
        const row = rowUnder(event);
        if (row) openMenuFor(row, event);
      }}
    >
      <div className="tree-rows" style={{ height: layout.height }}>
        {rows.map(({ item, group, index, child, top, height }) => (
          <TreeRow
            key={`${index - origin.index} ${item.kind}`}
            item={item}
            index={index}
            top={top}
            height={height}
            level={child < 0 ? 1 : 2}
            position={child < 0 ? group.position : child}
            siblings={child < 0 ? layout.groups.length : group.childCount}
            isOpen={child < 0 && group.childCount > 0 ? group.isOpen : undefined}
            isSelected={ids.has(item.id)}
            isCursor={item.id === cursor}
            isDragged={isDragging && item.kind === 'loose' && ids.has(item.id)}
          />
        ))}
        <DragFeedback layout={layout} />
      </div>
    </div>
  );
}
