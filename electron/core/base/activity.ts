import type { Progress } from '../../../shared/activity';

/** The part of a context that long work reports to and is cancelled by. */
export interface Activity {
  signal: AbortSignal;
  /** Cheap to call often: the front end throttles it. */
  progress(progress: Progress): void;
}

export const UNWATCHED: Activity = { signal: new AbortController().signal, progress: () => undefined };

/** Enough to keep every thread of the runtime's pool busy with signatures or disk writes. */
const IN_FLIGHT = 8;

/** Maps in order with a few items in flight. After a failure it starts no more, and waits for the rest. */
export async function mapWithProgress<Item, Mapped>(
  items: readonly Item[],
  label: string,
  activity: Activity,
  map: (item: Item, index: number) => Promise<Mapped>,
): Promise<Mapped[]> {
  const results: Mapped[] = [];
  const failures: unknown[] = [];
  const queue = items.entries();
  let done = 0;
  const drain = async (): Promise<void> => {
    try {
      for (const [index, item] of queue) {
        if (failures.length > 0) return;
        activity.signal.throwIfAborted();
        results[index] = await map(item, index);
        activity.progress({ label, done: ++done, total: items.length, unit: 'items' });
      }
    } catch (error) {
      failures.push(error);
    }
  };
  await Promise.all(Array.from({ length: IN_FLIGHT }, drain));
  if (failures.length > 0) throw failures[0];
  return results;
}
