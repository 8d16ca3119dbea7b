/** The one writer of standard output. Every byte is taken by the system, or an error says why not. */
import { fstatSync, fsyncSync, readSync, type Stats, statSync, writeSync } from 'node:fs';
import { devNull } from 'node:os';
import { isatty } from 'node:tty';
import { KeygroveError, systemCode } from '../../../shared/errors';
import { sleepSync } from '../base/time';
import { isUnsyncable } from './files';
import { namesWindowsNull } from './windows-names';

const DESCRIPTOR = 1;
const NAMES = ['-', '/dev/stdout', '/dev/fd/1', '/proc/self/fd/1'];
const RETRY_MS = 5;

let isStream: boolean | undefined;
let failure: Error | null = null;
let lastWrite: Promise<void> = Promise.resolve();

/** Opening one of these names anew would bypass the shell's redirection, and undo its `>>`. */
export function namesStandardOutput(path: string): boolean {
  return NAMES.includes(path);
}

function fail(error: unknown): Error {
  return (failure ??= Object.assign(error as Error, { path: 'standard output' }));
}

export function isReaderGone(error: unknown): boolean {
  return error === failure && systemCode(error) === 'EPIPE';
}

/** Returns once the system has every byte. A filling disk first takes a part, and names the cause next time. */
export function writeWhole(descriptor: number, data: Buffer | string): void {
  const bytes = typeof data === 'string' ? Buffer.from(data) : data;
  for (let done = 0; done < bytes.length;) {
    let count: number;
    try {
      count = writeSync(descriptor, bytes, done);
    } catch (error) {
      if (systemCode(error) !== 'EAGAIN') throw error;
      // Another program has made the descriptor non-blocking.
      sleepSync(RETRY_MS);
      continue;
    }
    if (count === 0) throw Object.assign(new Error('Nothing was written.'), { code: 'ENOSPC' });
    done += count;
  }
}

/** null for a Windows handle that may be written to but not examined. It is then treated as a file. */
function examineOutput(): Stats | null {
  try {
    return fstatSync(DESCRIPTOR);
  } catch (error) {
    if (process.platform === 'win32') return null;
    throw error;
  }
}

/** Node's stream is sound for pipes, sockets and terminals. For files and devices it ignores a short write. */
function usesStream(): boolean {
  if (isStream !== undefined) return isStream;
  const stats = examineOutput();
  const isFile =
    !stats || stats.isFile() || stats.isDirectory() || stats.isCharacterDevice() || stats.isBlockDevice();
  isStream = isatty(DESCRIPTOR) || !isFile;
  if (isStream) process.stdout.on('error', fail);
  return isStream;
}

/** Throws once any write has failed. A pipe may take the bytes later, so flush before reporting a success. */
export function writeStandardOutput(data: Buffer | string): void {
  if (failure) throw failure;
  try {
    if (!usesStream()) return writeWhole(DESCRIPTOR, data);
  } catch (error) {
    throw fail(error);
  }
  if (data.length === 0) return;
  lastWrite = new Promise((resolve) => {
    process.stdout.write(data, (error) => {
      if (error) fail(error);
      resolve();
    });
  });
}

/** Resolves once everything written so far has left this process. */
export async function flushStandardOutput(): Promise<void> {
  await lastWrite;
  if (failure) throw failure;
}

/** Whether what is written to `path` is thrown away. */
export function isNullDevice(path: string): boolean {
  if (process.platform === 'win32') return namesWindowsNull(path);
  const stats = namesStandardOutput(path) ? fstatSync(DESCRIPTOR) : statSync(path, { throwIfNoEntry: false });
  return stats !== undefined && stats.isCharacterDevice() && stats.rdev === statSync(devNull).rdev;
}

/** Node puts the null device, open for reading too, in place of a closed descriptor. A shell's `>` cannot be read. */
function wasClosed(): boolean {
  try {
    return isNullDevice('-') && readSync(DESCRIPTOR, Buffer.alloc(1)) === 0;
  } catch {
    return false;
  }
}

/** For what the user will rely on having, such as a secret key: in a file, it is on the disk afterwards. */
export async function deliverToStandardOutput(data: Buffer | string): Promise<void> {
  const hint = 'Redirect it to a file, or name one.';
  if (wasClosed()) throw new KeygroveError('io', 'Standard output is closed, so nothing was written.', hint);
  writeStandardOutput(data);
  try {
    await flushStandardOutput();
    if (examineOutput()?.isFile() !== false) fsyncSync(DESCRIPTOR);
  } catch (error) {
    if (!failure && isUnsyncable(error)) return;
    if (systemCode(error) !== 'EPIPE') throw fail(error);
    failure = new KeygroveError('io', 'The reader of standard output left before the end.', hint);
    throw failure;
  }
}
