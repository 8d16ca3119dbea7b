import { type FSWatcher, watch } from 'node:fs';
import { toFailure } from '../../../shared/errors';
import { CHANGE_MARK_FILE } from '../storage/layout';
import type { KeyringContext } from './context';
import { survey } from './survey';

const TICK_MS = 1_000;
/** Other programs that share the certificate folder leave no mark, so it is also scanned now and then. */
const TICKS_PER_SCAN = 15;

/**
 * For long-running processes. Calls `onChange` when the keyring changes, here or from outside, and
 * when the clock changes a verdict. Returns the function that stops watching.
 */
export function watchKeyring(context: KeyringContext, onChange: () => void): () => void {
  const { keyring } = context;
  let lastFailure: string | null = null;
  let lastLook = context.now();
  let ticks = 0;
  let isLooking = false;

  const look = async (scan: boolean): Promise<void> => {
    if (isLooking) return;
    isLooking = true;
    try {
      await (scan ? keyring.refresh() : keyring.refreshIfMarked());
      // A survey dated after the last look was made anew, because its verdicts had run out.
      const now = context.now();
      if (survey({ keyring, now: () => now }).at > lastLook || now < lastLook) onChange();
      [lastLook, lastFailure] = [now, null];
    } catch (error) {
      const { message, hint } = toFailure(error);
      if (message !== lastFailure)
        context.notify({ level: 'error', message: [message, hint].join(' ').trim() });
      lastFailure = message;
    } finally {
      isLooking = false;
    }
  };

  const stopListening = keyring.onChange(onChange);
  const timer = setInterval(() => void look(++ticks % TICKS_PER_SCAN === 0), TICK_MS).unref();
  let watcher: FSWatcher | null = null;
  try {
    watcher = watch(keyring.home, { persistent: false }, (_, name) => {
      if (name === CHANGE_MARK_FILE) void look(false);
    }).on('error', () => watcher?.close());
  } catch {
    // The timer notices the same changes a moment later.
  }
  return () => {
    stopListening();
    clearInterval(timer);
    watcher?.close();
  };
}
