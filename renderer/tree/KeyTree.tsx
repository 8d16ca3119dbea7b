import {
  type KeyboardEvent,
  type MouseEvent,
  type PointerEvent,
  type ReactNode,
  type RefObject,
  useEffect,
  useEffectEvent,
  useLayoutEffect,
  useRef,
  useState,
} from 'react';
import { flushSync } from 'react-dom';
import { titleOf } from '../app/items';
import { setOpen, useNavigation } from '../app/navigation';
import { openContextMenu } from '../app/overlays';
import { actionsFor, contributions } from '../app/registry';
import { select, selectedItems, useSelection } from '../app/selection';
import { hasMod, matchesShortcut } from '../app/shortcuts';
import { useRowDrag } from './drag-state';
import { DragFeedback } from './DragFeedback';
import type { Row, TreeLayout } from './layout';
import { followPress } from './row-drag';
import { extendTo, rowWithId, toggleRow } from './selecting';
import { onTreeKey } from './tree-keys';
import { rowElementId, TreeRow } from './TreeRow';

/** Rows are drawn this far beyond the edges, and the drawn stretch moves in steps of this size. */
const SPARE_PIXELS = 160;

function useDrawnStretch(scroller: RefObject<HTMLElement | null>): { top: number; bottom: number } {
  const [top, setTop] = useState(0);
  const [height, setHeight] = useState(window.innerHeight);
  useEffect(() => {
    const element = scroller.current;
    if (!element) return undefined;
    // Drawing within the scroll event leaves no blank frame after a long jump.
    const onScroll = (): void =>
      flushSync(() => setTop(element.scrollTop - (element.scrollTop % SPARE_PIXELS)));
    const onResize = (): void => setHeight(window.innerHeight);
    element.addEventListener('scroll', onScroll, { passive: true });
    window.addEventListener('resize', onResize);
    return () => {
      element.removeEventListener('scroll', onScroll);
      window.removeEventListener('resize', onResize);
    };
  }, [scroller]);
  return { top: top - SPARE_PIXELS, bottom: top + height + SPARE_PIXELS };
}

function scrollToRow(scroller: HTMLElement, { top, height, child, group }: Row): void {
  const { scrollTop, clientHeight } = scroller;
  if (top >= scrollTop && top + height <= scrollTop + clientHeight) return;
  const isFar = top < scrollTop - clientHeight || top > scrollTop + 2 * clientHeight;
  if (isFar && child < 0) scroller.scrollTop = top - Math.max(0, (clientHeight - group.height) / 2);
  else scroller.scrollTop = top < scrollTop ? top : top + height - clientHeight + 6;
}

function openMenuFor(row: Row, at: { clientX: number; clientY: number }): void {
  if (!useSelection.getState().ids.has(row.item.id)) select([row.item.id]);
  const items = selectedItems();
  openContextMenu(at, items.length > 1 ? 'Selected rows' : titleOf(row.item), actionsFor(items));
}

export interface KeyTreeProps {
  label: string;
  layout: TreeLayout;
  /** When it changes the tree starts again from the top, or from the cursor's row. */
  search: string;
}

export function KeyTree({ label, layout, search }: KeyTreeProps): ReactNode {
  const scroller = useRef<HTMLDivElement>(null);
  const latestLayout = useRef(layout);
  const { ids, cursor } = useSelection();
  const isDragging = useRowDrag((state) => state.drag !== null);
  const wantsFocus = useNavigation((navigation) => navigation.focusRequest === 'tree');
  const stretch = useDrawnStretch(scroller);
  const cursorRow = rowWithId(layout, cursor);

  const showCursor = useEffectEvent(() => {
    if (scroller.current && cursorRow) scrollToRow(scroller.current, cursorRow);
  });
  useLayoutEffect(() => {
    latestLayout.current = layout;
  }, [layout]);
  useLayoutEffect(() => scroller.current?.scrollTo(0, 0), [search]);
  useLayoutEffect(() => showCursor(), [cursor, search, wantsFocus]);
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
      scrollToRow(event.currentTarget, cursorRow);
      const { left, top } = event.currentTarget.getBoundingClientRect();
      const clientY = top + cursorRow.top + cursorRow.height - event.currentTarget.scrollTop;
      openMenuFor(cursorRow, { clientX: left + 60, clientY });
    } else if (!onTreeKey(event, layout, cursorRow)) {
      return;
    }
    event.preventDefault();
  };

  const rows = layout.rowsBetween(layout.indexAt(stretch.top), layout.indexAt(stretch.bottom));
  // The cursor's row stays in the document, or a screen reader would lose its place.
  if (cursorRow && !rows.some(({ index }) => index === cursorRow.index)) {
    rows.splice(cursorRow.top < stretch.top ? 0 : rows.length, 0, cursorRow);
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
            // By place, not by item: a new search then refills the rows instead of building them anew.
            key={`${index} ${item.kind}`}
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
