import { create } from 'zustand';
import type { Master } from '../../../shared/tree';
import type { Branch, DragVerdict, Item } from '../../feature';

/** Files from outside, held over the window; `master` is the key whose rows they are over. */
export const useFileDrag = create<{ isOver: boolean; master: Master | null }>(() => ({
  isOver: false,
  master: null,
}));

/** Rows of the tree, held by the pointer. */
export interface RowDrag {
  items: Item[];
  x: number;
  y: number;
  target: Branch | null;
  verdict: DragVerdict;
}

export const useRowDrag = create<{ drag: RowDrag | null }>(() => ({ drag: null }));
