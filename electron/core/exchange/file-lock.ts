import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { stat } from 'node:fs/promises';
import { hostname } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import { KeygroveError, systemCode } from '../../../shared/errors';
import { isRunning } from '../storage/lock';
import { followLinks } from '../storage/user-files';

const GIVE_UP_AFTER_MS = 10_000;
/** Where no lock can be made, no file can be replaced either; the write, if one is needed, says why. */
const UNWRITABLE = ['EACCES', 'EPERM', 'EROFS', 'ENOENT', 'ENOTDIR', 'ENAMETOOLONG'];

function isStale(lock: string): boolean {
  try {
    const [pid = '', host] = readFileSync(lock, 'utf8').split('\n');
    return host === hostname() && Number(pid) > 0 && !isRunning(Number(pid));
  } catch {
    return false;
  }
}

/** Returns whether there is a lock to remove. Its name and content are GnuPG's, so that each waits for the other. */
async function take(lock: string, signal: AbortSignal): Promise<boolean> {
  for (const started = Date.now(); Date.now() - started < GIVE_UP_AFTER_MS;) {
    try {
      writeFileSync(lock, `${String(process.pid).padStart(10)}\n${hostname()}\n`, { flag: 'wx' });
      return true;
    } catch (error) {
      if (UNWRITABLE.includes(systemCode(error) ?? '')) return false;
      if (systemCode(error) !== 'EEXIST') {
        // On a full disk the lock is made but stays empty, and would then block everyone for good.
        if ((error as NodeJS.ErrnoException).syscall === 'write') rmSync(lock, { force: true });
        throw Object.assign(error as Error, { path: lock });
      }
    }
    if (isStale(lock)) rmSync(lock, { force: true });
    else await sleep(20 + Math.random() * 60, undefined, { signal });
  }
  throw new KeygroveError(
    'locked',
    `Another program holds ${lock}.`,
    'Let it finish. If none runs, delete that file.',
  );
}

/** Runs `work` with FILE.lock held beside each file, or beside the file that it links to. */
export async function withFileLocks<Value>(
  paths: readonly string[],
  signal: AbortSignal,
  work: () => Promise<Value>,
): Promise<Value> {
  const locks = new Set<string>();
  for (const path of paths.filter((one) => one !== '-')) {
    if ((await stat(path).catch(() => null))?.isFile() !== false)
      locks.add(`${await followLinks(path)}.lock`);
  }
  const held: string[] = [];
  try {
    // One order for everyone rules out a deadlock.
    for (const lock of [...locks].sort()) if (await take(lock, signal)) held.push(lock);
    return await work();
  } finally {
    for (const lock of held) rmSync(lock, { force: true });
  }
}
