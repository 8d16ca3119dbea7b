import { attempt } from '../../app/toasts';
import type { Dragging, Item } from '../../feature';
import { useRowDrag } from './drag-state';
import type { TreeLayout } from './layout';

/** A press that moves less is a click. */
const DRAG_THRESHOLD = 5;
const SCROLL_EDGE = 44;
/** Pixels a second at the very edge. It doubles for each second there, to cross a long tree. */
const SCROLL_SPEED = 700;
const MOST_DOUBLINGS = 6;

export interface PressedRows {
  items: Item[];
  rules: Dragging;
  start: { clientX: number; clientY: number };
  scroller: HTMLElement;
  layout(): TreeLayout;
  /** The press ended without having become a drag. */
  onClick(): void;
}

/** From -1 at the top edge and beyond, through 0 in the middle, to 1 at the bottom edge. */
function edgePull({ top, bottom }: DOMRect, y: number): number {
  const depth = Math.max(0, y - bottom + SCROLL_EDGE) - Math.max(0, top + SCROLL_EDGE - y);
  return Math.max(-1, Math.min(1, depth / SCROLL_EDGE));
}

/** Follows one press on draggable rows until it is dropped or abandoned. */
export function followPress({ items, rules, start, scroller, layout, onClick }: PressedRows): void {
  const listening = new AbortController();
  let { clientX: x, clientY: y } = start;
  let isDragging = false;
  let frame = 0;
  let lastFrameAt = 0;
  let pullingFor = 0;

  const aim = (): void => {
    const box = scroller.getBoundingClientRect();
    const isInside = x >= box.left && x < box.right && y >= box.top && y < box.bottom;
    const target = (isInside && layout().groupAt(y - box.top + scroller.scrollTop)?.branch) || null;
    useRowDrag.setState({ drag: { items, x, y, target, verdict: target && rules.judge(items, target) } });
  };

  const scroll = (now: number): void => {
    const seconds = Math.min(0.05, (now - lastFrameAt) / 1000);
    const box = scroller.getBoundingClientRect();
    const pull = x >= box.left && x < box.right ? edgePull(box, y) : 0;
    lastFrameAt = now;
    pullingFor = pull === 0 ? 0 : Math.min(MOST_DOUBLINGS, pullingFor + seconds);
    if (pull !== 0) {
      scroller.scrollTop +=
        Math.sign(pull) * Math.ceil(Math.abs(pull) * SCROLL_SPEED * 2 ** pullingFor * seconds);
      aim();
    }
    frame = requestAnimationFrame(scroll);
  };

  const end = (): void => {
    listening.abort();
    cancelAnimationFrame(frame);
    useRowDrag.setState({ drag: null });
  };

  const move = (event: PointerEvent): void => {
    ({ clientX: x, clientY: y } = event);
    if (!isDragging) {
      if (Math.hypot(x - start.clientX, y - start.clientY) < DRAG_THRESHOLD) return;
      isDragging = true;
      frame = requestAnimationFrame(scroll);
    }
    aim();
  };

  const release = (): void => {
    if (isDragging) aim();
    const { target, verdict } = useRowDrag.getState().drag ?? {};
    end();
    if (!isDragging) onClick();
    else if (target && verdict && 'label' in verdict) attempt(() => rules.drop(items, target));
  };

  const escape = (event: KeyboardEvent): void => {
    if (event.key !== 'Escape') return;
    event.stopPropagation();
    end();
  };

  const { signal } = listening;
  window.addEventListener('pointermove', move, { signal });
  window.addEventListener('pointerup', release, { signal });
  window.addEventListener('pointercancel', end, { signal });
  window.addEventListener('blur', end, { signal });
  window.addEventListener('keydown', escape, { signal, capture: true });
}
