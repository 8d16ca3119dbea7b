import { createHash, randomBytes } from 'node:crypto';
import { mkdirSync, renameSync, rmdirSync, rmSync, statSync, utimesSync, writeFileSync } from 'node:fs';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { threadId } from 'node:worker_threads';
import { KeygroveError, systemCode } from '../../../shared/errors';
import { listIfPresent, PRIVATE_FILE, PRIVATE_FOLDER } from './files';
import { removePatiently } from './held-open';

const HEARTBEAT_MS = 2_000;
/** For holders whose death we cannot see: on another machine, or with a process ID reused since. */
const ABANDONED_AFTER_MS = 60_000;
const GIVE_UP_AFTER_MS = 180_000;
const TAKEN = ['ENOTEMPTY', 'EEXIST', ...(process.platform === 'win32' ? ['EPERM'] : [])];
const MACHINE = createHash('sha256').update(hostname()).digest('hex').slice(0, 8);

export interface Lock {
  /** Throws where the lock was taken from us, as after a long suspend. */
  confirm(): void;
  release(): void;
}

export function isRunning(pid: number): boolean {
  try {
    process.kill(pid, 0);
    return true;
  } catch (error) {
    return systemCode(error) === 'EPERM';
  }
}

function isAbandoned(path: string, holder: string): boolean {
  const [machine, pid, thread] = holder.split('-');
  if (machine === MACHINE && !isRunning(Number(pid))) return true;
  // One thread of a process uses the home; an earlier one that still holds the lock has crashed.
  if (machine === MACHINE && Number(pid) === process.pid && Number(thread) < threadId) return true;
  const stats = statSync(path, { throwIfNoEntry: false });
  return !stats || Date.now() - stats.mtimeMs > ABANDONED_AFTER_MS;
}

function removeIfEmpty(folder: string): void {
  try {
    rmdirSync(folder);
  } catch {
    // Someone else holds it by now, or has removed it.
  }
}

function clearAbandoned(home: string): void {
  const folder = join(home, 'lock');
  for (const holder of listIfPresent(folder)) {
    if (isAbandoned(join(folder, holder), holder))
      rmSync(join(folder, holder), { force: true, recursive: true });
  }
  removeIfEmpty(folder);
}

function clearAbandonedClaims(home: string): void {
  for (const name of listIfPresent(home).filter((entry) => entry.startsWith('lock.'))) {
    const path = join(home, name);
    if (isAbandoned(path, name.slice('lock.'.length))) rmSync(path, { force: true, recursive: true });
  }
}

function tryToTake(home: string, holder: string): boolean {
  const claim = join(home, `lock.${holder}`);
  try {
    mkdirSync(claim, PRIVATE_FOLDER);
    writeFileSync(join(claim, holder), '', { mode: PRIVATE_FILE });
  } catch (error) {
    removeIfEmpty(claim);
    throw Object.assign(error as Error, { path: home });
  }
  try {
    renameSync(claim, join(home, 'lock'));
    return true;
  } catch (error) {
    removePatiently(claim);
    if (TAKEN.includes(systemCode(error) ?? '')) return false;
    throw error;
  }
}

/**
 * Takes the home's one write lock: a folder that holds a single file named for its holder.
 * A rename onto a folder fails unless that folder is empty, and breaking a dead holder's lock
 * removes only that holder's file. So it is broken at once, and never twice. Lock libraries that
 * go by age alone make every crash cost a wait, and can remove a lock that was just taken again.
 */
export async function lockHome(home: string, signal: AbortSignal): Promise<Lock> {
  const holder = [MACHINE, process.pid, threadId, randomBytes(6).toString('hex')].join('-');
  const started = Date.now();
  while (!tryToTake(home, holder)) {
    if (Date.now() - started > GIVE_UP_AFTER_MS) {
      throw new KeygroveError(
        'locked',
        `Another Keygrove process has been writing to ${home} for minutes.`,
        'Let it finish or quit it.',
      );
    }
    clearAbandoned(home);
    await sleep(5 + Math.random() * 25, undefined, { signal });
  }
  clearAbandonedClaims(home);
  const path = join(home, 'lock', holder);
  const touch = (): boolean => {
    try {
      utimesSync(path, new Date(), new Date());
      return true;
    } catch {
      return false;
    }
  };
  const heartbeat = setInterval(touch, HEARTBEAT_MS).unref();
  return {
    confirm() {
      if (!touch())
        throw new KeygroveError(
          'locked',
          'Another process took over the keyring; nothing was changed.',
          'Try again.',
        );
    },
    release() {
      clearInterval(heartbeat);
      removePatiently(path);
      removeIfEmpty(join(home, 'lock'));
    },
  };
}
