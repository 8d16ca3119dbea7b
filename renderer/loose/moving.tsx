import { lazy } from 'react';
import type { Place } from '../../shared/key-formats';
import { branchOf, itemId, nameOf, openDialog, perform, reveal } from '../app';
import type { Branch, Dragging, DragVerdict } from '../feature';
import { describeKeys, describePlace, isMovable, type KeyItem, looseFingerprint } from './keys';

const BindDialog = lazy(async () => ({ default: (await import('./BindDialog')).BindDialog }));

export function placeOf(target: Branch): Place {
  if (target.kind === 'orphans') return null;
  return target.kind === 'ghost' ? { ghost: target.ghost.userId } : { master: target.master.fingerprint };
}

function binds(target: Branch): boolean {
  return target.kind === 'master' && target.master.secret === 'present';
}

/** A key that is filed under an own master, or merged into it, can still be bound there. */
function goingTo(items: KeyItem[], target: Branch): KeyItem[] {
  return binds(target) ? items : items.filter((item) => branchOf(item).id !== target.id);
}

export function judge(items: KeyItem[], target: Branch): DragVerdict {
  if (goingTo(items, target).length === 0) return null;
  if (target.kind === 'orphans') return { label: 'Move to Orphans' };
  if (target.kind === 'master' && target.master.revoked)
    return { refusal: `The key of ${nameOf(target.master)} is revoked` };
  return { label: `${binds(target) ? 'Bind' : 'File'} ${describePlace(placeOf(target))}` };
}

/** What a drop does; the menu and the keyboard end here too. */
export async function moveTo(items: KeyItem[], target: Branch): Promise<void> {
  const moving = goingTo(items, target);
  if (target.kind === 'master' && binds(target)) {
    await openDialog(<BindDialog items={moving} master={target.master} />);
    return;
  }
  const [keys, place] = [moving.map(looseFingerprint), placeOf(target)];
  const what = describeKeys(moving);
  const success = place ? `Filed ${what} ${describePlace(place)}` : `Moved ${what} to Orphans`;
  const result = await perform('loose.file', { keys, place }, { label: 'Moving', success });
  if (result.ok) await reveal(...keys.map(itemId.loose));
}

export const dragging: Dragging = {
  canDrag: isMovable,
  judge: (items, target) => judge(items.filter(isMovable), target),
  drop: (items, target) => moveTo(items.filter(isMovable), target),
};
