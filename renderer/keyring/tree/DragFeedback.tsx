import { Ban, CornerDownRight, KeyRound } from 'lucide-react';
import type { ReactNode } from 'react';
import { createPortal } from 'react-dom';
import { visible } from '../../../shared/text';
import { masterItem, titleOf } from '../../app/items';
import { classes } from '../../design';
import { type RowDrag, useFileDrag, useRowDrag } from './drag-state';
import type { TreeLayout } from './layout';

const PREVIEW_SPACE = { width: 320, height: 110 };

function Preview({ items, x, y, verdict }: RowDrag): ReactNode {
  const [first] = items;
  const isRefused = verdict !== null && 'refusal' in verdict;
  const left = Math.min(x + 14, window.innerWidth - PREVIEW_SPACE.width);
  const flips = y > window.innerHeight - PREVIEW_SPACE.height;
  return createPortal(
    <div className={classes('drag-layer', isRefused && 'drag-layer-refused')}>
      <div
        className="drag-preview"
        style={{ left, top: y, translate: flips ? '0 calc(-100% - 10px)' : '0 14px' }}
      >
        <p className="drag-line">
          <KeyRound aria-hidden />
          <strong className="truncate">
            {first && items.length === 1 ? titleOf(first) : `${items.length} keys`}
          </strong>
        </p>
        {verdict && (
          <p className={`drag-line drag-verdict tone-${isRefused ? 'danger' : 'success'}`} role="status">
            {isRefused ? <Ban aria-hidden /> : <CornerDownRight aria-hidden />}
            {visible('refusal' in verdict ? verdict.refusal : verdict.label)}
          </p>
        )}
      </div>
    </div>,
    document.body,
  );
}

/** Outlines the group that dragged rows or files are over, and draws the rows beside the pointer. */
export function DragFeedback({ layout }: { layout: TreeLayout }): ReactNode {
  const drag = useRowDrag((state) => state.drag);
  const fileTarget = useFileDrag((state) => state.master);
  const target = drag?.verdict ? drag.target : fileTarget && masterItem(fileTarget);
  const group = target && layout.groupOf(target);
  const isRefused = drag?.verdict && 'refusal' in drag.verdict;
  return (
    <>
      {group && (
        <div
          className={`drop-target tone-${isRefused ? 'danger' : 'success'}`}
          style={{ top: group.top, height: group.height }}
        />
      )}
      {drag && <Preview {...drag} />}
    </>
  );
}
