/** Windows neither replaces nor removes a file that another program has open. Virus scanners and sync clients soon let go. */
import { closeSync, constants, openSync, renameSync, rmSync } from 'node:fs';
import { KeygroveError, systemCode } from '../../../shared/errors';
import { sleepSync } from '../base/time';

const HELD_OPEN = ['EBUSY', 'EPERM', 'EACCES'];
const PATIENCE_MS = 5_000;
const PAUSE_MS = 25;
/** libuv's UV_FS_O_EXLOCK: on Windows the file opens only if no one else has it open, and no one else can open it. */
export const OPEN_ALONE = 0x10000000;

/** Repeats `work` while it fails with one of `codes`. Elsewhere than on Windows it runs once. */
export function untilReleased<Value>(path: string, work: () => Value, codes: string[] = HELD_OPEN): Value {
  if (process.platform !== 'win32') return work();
  for (const started = Date.now(); Date.now() - started < PATIENCE_MS;) {
    try {
      return work();
    } catch (error) {
      if (!codes.includes(systemCode(error) ?? '')) throw error;
    }
    sleepSync(PAUSE_MS);
  }
  throw new KeygroveError(
    'locked',
    `Another program keeps ${path} open, or it is read-only.`,
    'Close that program, or have your virus scanner or sync client leave this folder alone. Then try again.',
  );
}

export function renamePatiently(from: string, to: string): void {
  untilReleased(to, () => renameSync(from, to));
}

/** Removes a file or a folder, if there is one. */
export function removePatiently(path: string): void {
  untilReleased(path, () => rmSync(path, { force: true, recursive: true }), [...HELD_OPEN, 'ENOTEMPTY']);
}

/** Throws where the file could not be replaced now, so that a change can be refused before it is committed. */
export function checkReplaceable(path: string): void {
  if (process.platform !== 'win32') return;
  try {
    untilReleased(path, () => closeSync(openSync(path, constants.O_RDWR | OPEN_ALONE)));
  } catch (error) {
    if (systemCode(error) !== 'ENOENT') throw error;
  }
}
