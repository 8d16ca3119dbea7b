import { readdirSync, readFileSync, statSync } from 'node:fs';
import { open } from 'node:fs/promises';
import { systemCode } from '../../../shared/errors';
import { untilReleased } from './held-open';

export const PRIVATE_FILE = 0o600;
export const PRIVATE_FOLDER = 0o700;

function unlessAbsent<Value>(read: () => Value): Value | null {
  try {
    return read();
  } catch (error) {
    if (systemCode(error) === 'ENOENT') return null;
    throw error;
  }
}

export function readIfPresent(path: string): Buffer | null {
  return unlessAbsent(() => untilReleased(path, () => readFileSync(path), ['EBUSY']));
}

export function listIfPresent(folder: string): string[] {
  return unlessAbsent(() => readdirSync(folder)) ?? [];
}

/** Changes whenever the file is written or replaced; null where there is none. */
export function stampOf(path: string): string | null {
  const stats = statSync(path, { throwIfNoEntry: false });
  return stats ? `${stats.size}:${stats.mtimeMs}:${stats.ino}` : null;
}

/** Creates a file that must not exist yet, and returns once its bytes are on the disk. */
export async function writeDurably(
  path: string,
  bytes: Buffer | string,
  mode: number = PRIVATE_FILE,
): Promise<void> {
  const file = await open(path, 'wx', mode);
  try {
    await file.writeFile(bytes);
    await file.sync();
  } finally {
    await file.close();
  }
}

/** Some network and FUSE file systems cannot sync a folder, or anything. */
export function isUnsyncable(error: unknown): boolean {
  return systemCode(error) === 'EINVAL' || systemCode(error) === 'ENOTSUP';
}

/** Makes the renames in a folder survive a power cut. */
export async function syncFolder(path: string): Promise<void> {
  if (process.platform === 'win32') return;
  const folder = await open(path, 'r');
  try {
    await folder.sync();
  } catch (error) {
    if (!isUnsyncable(error)) throw error;
  } finally {
    await folder.close();
  }
}
