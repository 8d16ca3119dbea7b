import type { Stats } from 'node:fs';
import { link, lstat, open, stat } from 'node:fs/promises';
import { devNull } from 'node:os';
import { basename, dirname, join } from 'node:path';
import { KeygroveError, systemCode } from '../../../shared/errors';
import { examine, STANDARD_STREAM } from '../intake/input';
import type { Context } from '../secrets/context';
import { PRIVATE_FILE } from '../storage/files';
import { renamePatiently } from '../storage/held-open';
import { flushStandardOutput, namesStandardOutput, writeStandardOutput } from '../storage/standard-output';
import { followLinks } from '../storage/user-files';
import { checkFileName, namesWindowsNull, windowsName } from '../storage/windows-names';
import type { Chunks } from '../streams/chunks';
import { Spool } from '../streams/spool';
import { writeChunks } from './file-writer';
import { withPartial } from './partials';

/** Where a result goes. */
export interface Destination {
  /** A file, a folder to put it in, or "-". Without it: beside the input. */
  output?: string;
  /** Asked before an existing file would be replaced. It throws to refuse, which is the default. */
  whenExists?(path: string): Promise<'replace' | 'keep-both'>;
}

export interface Target {
  path: string;
  /** What it may replace; null where the name is free. A device or a pipe is written into. */
  existing: Stats | null;
}

export function alreadyExists(path: string): KeygroveError {
  return new KeygroveError('exists', `${path} exists already.`);
}

function ifPresent(examining: Promise<Stats>): Promise<Stats | null> {
  return examining.catch((error: unknown) => (systemCode(error) === 'ENOENT' ? null : Promise.reject(error)));
}

/** "report (2).pdf.gpg" for "report.pdf.gpg". */
async function freeName(path: string): Promise<string> {
  const [, stem, endings] = /^(.+?)((?:\.[A-Za-z]\w{0,4}){0,3})$/s.exec(basename(path)) ?? [];
  for (let number = 2; ; number++) {
    const candidate = join(dirname(path), `${stem} (${number})${endings}`);
    if (!(await ifPresent(lstat(candidate)))) return candidate;
  }
}

/** Whether `output` leaves the name to us. */
export async function isFolder(output: string): Promise<boolean> {
  return (
    output !== STANDARD_STREAM &&
    !namesWindowsNull(output) &&
    ((await ifPresent(stat(output)))?.isDirectory() ?? false)
  );
}

/** Settles where the result of `input` goes, and asks before anything would be replaced. */
export async function chooseTarget(
  input: string,
  defaultName: string,
  { output, whenExists }: Destination,
  { isTree = false }: { isTree?: boolean } = {},
): Promise<Target> {
  const wanted = output ?? (input === STANDARD_STREAM ? input : dirname(input));
  if (namesStandardOutput(wanted)) return { path: STANDARD_STREAM, existing: null };
  if (namesWindowsNull(wanted)) {
    if (isTree) throw new KeygroveError('invalid-argument', `A folder cannot be unpacked into ${wanted}.`);
    return { path: devNull, existing: null };
  }
  checkFileName(wanted);
  const isNamed = !(await isFolder(wanted));
  const path = isNamed
    ? wanted
    : join(wanted, process.platform === 'win32' ? windowsName(defaultName) : defaultName);
  // Only a name that the user gave is followed: a link that lies beside the input is not theirs.
  const found = await ifPresent(lstat(path));
  const existing = found && isNamed ? ((await ifPresent(stat(path))) ?? found) : found;
  if (!existing) return { path, existing };
  if (isNamed && !isTree && !existing.isFile() && !existing.isSymbolicLink()) return { path, existing };
  const source = await examine(input);
  if (source?.ino === existing.ino && source.dev === existing.dev)
    throw new KeygroveError('invalid-argument', `${path} is the input, which is never replaced.`);
  if (!whenExists) throw alreadyExists(path);
  if ((await whenExists(path)) === 'keep-both') return { path: await freeName(path), existing: null };
  if (isTree || existing.isDirectory())
    throw new KeygroveError(
      'exists',
      `${path} exists already, and a folder is never replaced or merged.`,
      'Choose another name.',
    );
  return { path: isNamed ? await followLinks(path) : path, existing };
}

/** Gives a finished file or folder a name that must still be free. */
export async function takeFreeName(partial: string, path: string): Promise<void> {
  try {
    await link(partial, path);
  } catch (error) {
    // Folders, and file systems such as FAT, have no hard links.
    if (systemCode(error) === 'EEXIST' || (await ifPresent(lstat(path)))) throw alreadyExists(path);
    renamePatiently(partial, path);
  }
}

/** An error names the file that the user asked for, not its hidden stand-in. */
export function blaming(path: string): (error: unknown) => Promise<never> {
  return (error) => {
    const { syscall, path: named } = error as NodeJS.ErrnoException;
    const isOurs = named === undefined ? /write|sync/.test(syscall ?? '') : named.includes('.keygrove-');
    return Promise.reject(isOurs ? Object.assign(error as Error, { path }) : error);
  };
}

async function pour(chunks: Chunks, path: string, signal: AbortSignal): Promise<void> {
  const device = path === STANDARD_STREAM ? null : await open(path, 'w');
  try {
    for await (const chunk of chunks) {
      signal.throwIfAborted();
      if (device) await device.writeFile(chunk).catch(blaming(path));
      else {
        // The next chunk is made while a pipe takes this one.
        await flushStandardOutput();
        writeStandardOutput(chunk);
      }
    }
  } finally {
    await device?.close();
  }
  if (!device) await flushStandardOutput();
}

/**
 * Writes `chunks` to the target once they have ended without an error; else nothing is left.
 * Only what is not `plaintext` flows into a stream before that.
 */
export async function writeOutput(
  context: Context,
  { path, existing }: Target,
  chunks: Chunks,
  { plaintext }: { plaintext: boolean },
): Promise<void> {
  if (
    path === STANDARD_STREAM ||
    path === devNull ||
    (existing && !existing.isFile() && !existing.isSymbolicLink())
  ) {
    if (!plaintext) return pour(chunks, path, context.signal);
    const spool = new Spool();
    try {
      for await (const chunk of chunks) await spool.add(chunk);
      return await pour(spool.replay(), path, context.signal);
    } finally {
      await spool.dispose();
    }
  }
  await withPartial(context.keyring.home, path, async (partial) => {
    const usualMode = existing?.isFile() ? existing.mode & 0o777 : 0o666;
    const file = await open(partial, 'wx', plaintext ? PRIVATE_FILE : usualMode);
    await writeChunks(file, chunks).finally(() => file.close());
    context.signal.throwIfAborted();
    if (existing) renamePatiently(partial, path);
    else await takeFreeName(partial, path);
  }).catch(blaming(path));
}
