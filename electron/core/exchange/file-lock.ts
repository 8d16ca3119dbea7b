import {
  closeSync,
  constants,
  existsSync,
  openSync,
  readFileSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { stat } from 'node:fs/promises';
import { hostname } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import { KeygroveError, systemCode } from '../../../shared/errors';
import { OPEN_ALONE } from '../storage/held-open';
import { isRunning } from '../storage/lock';
import { followLinks } from '../storage/user-files';

const GIVE_UP_AFTER_MS = 10_000;
/** Where no lock can be made, no file can be replaced either; the write, if one is needed, says why. */
const UNWRITABLE = ['EACCES', 'EPERM', 'EROFS', 'ENOENT', 'ENOTDIR', 'ENAMETOOLONG'];
/** Longer than its maker takes to write into it. */
const EMPTY_FOR_MS = 2_000;

type Release = () => void;

function isStale(lock: string): boolean {
  try {
    const content = readFileSync(lock, 'utf8');
    // GnuPG for Windows leaves an empty one for good, and a copied folder brings it along.
    if (content === '') return Math.abs(Date.now() - statSync(lock).mtimeMs) > EMPTY_FOR_MS;
    const [pid = '', host] = content.split('\n');
    return host === hostname() && Number(pid) > 0 && !isRunning(Number(pid));
  } catch {
    return false;
  }
}

/** The file exists while it is held, and names its holder. null where it is taken. */
function tryOnUnix(lock: string): Release | null {
  try {
    writeFileSync(lock, `${String(process.pid).padStart(10)}\n${hostname()}\n`, { flag: 'wx' });
    return () => rmSync(lock, { force: true });
  } catch (error) {
    if (systemCode(error) !== 'EEXIST') {
      // On a full disk the lock is made but stays empty.
      if ((error as NodeJS.ErrnoException).syscall === 'write') rmSync(lock, { force: true });
      throw error;
    }
  }
  if (isStale(lock)) rmSync(lock, { force: true });
  return null;
}

/** The file may stay for good, and whoever has it open holds it. null where it is taken. */
function tryOnWindows(lock: string): Release | null {
  const isOurs = !existsSync(lock);
  try {
    const file = openSync(lock, constants.O_RDWR | constants.O_CREAT | OPEN_ALONE);
    return () => {
      closeSync(file);
      try {
        if (isOurs) rmSync(lock);
      } catch {
        // The next holder has it.
      }
    };
  } catch (error) {
    if (systemCode(error) === 'EBUSY') return null;
    throw error;
  }
}

/** The lock's name and form are GnuPG's, so that neither writes while the other does. */
async function take(lock: string, signal: AbortSignal): Promise<Release> {
  for (const started = Date.now(); Date.now() - started < GIVE_UP_AFTER_MS;) {
    try {
      const release = (process.platform === 'win32' ? tryOnWindows : tryOnUnix)(lock);
      if (release) return release;
    } catch (error) {
      if (UNWRITABLE.includes(systemCode(error) ?? '')) return () => undefined;
      throw Object.assign(error as Error, { path: lock });
    }
    await sleep(20 + Math.random() * 60, undefined, { signal });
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
  const held: Release[] = [];
  try {
    // One order for everyone rules out a deadlock.
    for (const lock of [...locks].sort()) held.push(await take(lock, signal));
    return await work();
  } finally {
    for (const release of held) release();
  }
}
