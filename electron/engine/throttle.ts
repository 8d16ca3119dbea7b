import type { Progress } from '../../shared/activity';

const INTERVAL_MS = 50;

/** Passes on a new stage and a stage's end at once, the rest sparsely. It uses no timer: busy work would starve one. */
export function throttleProgress(send: (progress: Progress) => void): (progress: Progress) => void {
  let sentAt = -Infinity;
  let last: Progress | undefined;
  return (progress) => {
    const now = performance.now();
    const ends = progress.done === progress.total && progress.done !== last?.done;
    if (progress.label === last?.label && !ends && now - sentAt < INTERVAL_MS) return;
    sentAt = now;
    last = { ...progress };
    send(progress);
  };
}
