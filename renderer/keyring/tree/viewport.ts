import { type RefObject, useLayoutEffect, useRef, useState } from 'react';
import { flushSync } from 'react-dom';
import type { Row } from './layout';

/** Rows are drawn this far beyond the edges, and the drawn stretch moves in steps of this size. */
const SPARE_PIXELS = 100;

export interface Viewport {
  /** The stretch of the tree to draw. */
  top: number;
  bottom: number;
  /** Scrolls as little as brings the row into sight; a far row goes to the middle. */
  show(row: Row | undefined): void;
}

function stepped(offset: number): number {
  return offset - (offset % SPARE_PIXELS);
}

function offsetShowing(row: Row, offset: number, height: number): number {
  const bottom = row.top + row.height;
  if (row.top >= offset && bottom <= offset + height) return offset;
  if (row.top < offset - height || row.top > offset + 2 * height) return Math.max(0, row.top - height / 3);
  return row.top < offset ? row.top : bottom - height + 6;
}

/** Keeps the scroller's geometry in hand, since reading it from the element forces a layout. */
export function useViewport(
  scroller: RefObject<HTMLElement | null>,
  cursorRow: Row | undefined,
  search: string,
): Viewport {
  const offset = useRef(0);
  const [top, setTop] = useState(0);
  const [height, setHeight] = useState(() => window.innerHeight);
  const [start, setStart] = useState({ search, offset: 0 });

  // Settled during the render, so that the rows of the old position are not drawn first.
  if (start.search !== search) {
    const next = search === '' && cursorRow ? offsetShowing(cursorRow, 0, height) : 0;
    setStart({ search, offset: next });
    setTop(stepped(next));
  }

  useLayoutEffect(() => {
    if (offset.current === start.offset) return;
    offset.current = start.offset;
    scroller.current?.scrollTo(0, start.offset);
  }, [scroller, start]);

  useLayoutEffect(() => {
    const element = scroller.current;
    if (!element) return undefined;
    const onScroll = (): void => {
      offset.current = element.scrollTop;
      // Drawing within the scroll event leaves no blank frame after a long jump.
      flushSync(() => setTop(stepped(offset.current)));
    };
    const sizes = new ResizeObserver(() => setHeight(element.clientHeight));
    sizes.observe(element);
    element.addEventListener('scroll', onScroll, { passive: true });
    return () => {
      sizes.disconnect();
      element.removeEventListener('scroll', onScroll);
    };
  }, [scroller]);

  const show = (row: Row | undefined): void => {
    const element = scroller.current;
    if (!row || !element || (row.index === 0 && offset.current === 0)) return;
    element.scrollTo(0, offsetShowing(row, element.scrollTop, element.clientHeight));
    offset.current = element.scrollTop;
  };

  return { top: top - SPARE_PIXELS, bottom: top + height + 2 * SPARE_PIXELS, show };
}
