import { closeSync, linkSync, mkdirSync, openSync, symlinkSync, utimesSync, writeFileSync } from 'node:fs';
import { chmod, lstat, mkdir, readdir } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import type { ReadEntry } from 'tar';
import { KeygroveError, systemCode } from '../../../shared/errors';
import { metered } from '../intake/input';
import type { Context } from '../secrets/context';
import { PRIVATE_FOLDER } from '../storage/files';
import { windowsName } from '../storage/windows-names';
import { type Chunks, piecesOf } from '../streams/chunks';
import { blaming, takeFreeName } from './output';
import { isPartialName, withPartial } from './partials';

export const TAR_BLOCK = 512;
const READ_BYTES = 1024 * 1024;
const FILE_TYPES = ['File', 'OldFile', 'ContiguousFile'];

/** About the size of the archive. What a tar file cannot hold goes to `skipped`. */
async function measure(path: string, signal: AbortSignal, skipped: string[]): Promise<number> {
  signal.throwIfAborted();
  const stats = await lstat(path);
  if (stats.isFile()) return TAR_BLOCK * (1 + Math.ceil(stats.size / TAR_BLOCK));
  if (!stats.isDirectory() && !stats.isSymbolicLink()) skipped.push(path);
  let size = TAR_BLOCK;
  for (const name of stats.isDirectory() ? await readdir(path) : [])
    size += await measure(join(path, name), signal, skipped);
  return size;
}

/** A folder as a tar archive with that folder at its top. `folder` is a real path; links in it stay links. */
export async function* packFolder(context: Context, folder: string, label: string): AsyncGenerator<Buffer> {
  const skipped: string[] = [];
  const total = await measure(folder, context.signal, skipped);
  for (const path of skipped)
    context.notify({ level: 'warning', message: `${path} is left out: it is a socket, a pipe or a device.` });
  const { Pack } = await import('tar');
  const pack = new Pack({
    cwd: dirname(folder),
    portable: true,
    strict: true,
    maxReadSize: READ_BYTES,
    filter: (path, stats) => !isPartialName(basename(path)) && (!('isFIFO' in stats) || !stats.isFIFO()),
  });
  async function* pieces(): AsyncGenerator<Buffer> {
    for await (const chunk of pack.add(basename(folder)).end()) yield* piecesOf(chunk);
  }
  yield* metered(context, label, total, pieces());
}

/** Compressed archives are left as they are: the tar parser would unpack them without our limits. */
export function isTar(head: Buffer): boolean {
  const isCompressed = head[0] === 0x1f || head.toString('hex', 0, 4) === '28b52ffd';
  return head.toString('latin1', 257, 262) === 'ustar' && !isCompressed;
}

/** Writes entries below an empty folder. Symbolic links are made last, so that nothing is written through one. */
class Unpacker {
  readonly skipped: string[] = [];
  readonly renamed = new Set<string>();
  private readonly links: { path: string; entry: ReadEntry }[] = [];
  private file: number | null = null;

  constructor(private readonly root: string) {}

  take(entry: ReadEntry): void {
    const path = this.inside(entry.path);
    const linked = entry.type === 'Link' ? this.inside(entry.linkpath ?? '') : path;
    if (path === null || linked === null) return this.skip(entry, 'it lies outside the folder');
    mkdirSync(entry.type === 'Directory' ? path : dirname(path), { recursive: true });
    try {
      if (FILE_TYPES.includes(entry.type)) return this.writeFile(path, entry);
      if (entry.type === 'Link') linkSync(linked, path);
      else if (entry.type === 'SymbolicLink') this.links.push({ path, entry });
      else if (entry.type !== 'Directory') return this.skip(entry, 'it is no file, folder or link');
    } catch (error) {
      if (systemCode(error) !== 'EEXIST') throw error;
      return this.skip(entry, 'its name is taken by an earlier entry');
    }
    entry.resume();
  }

  makeLinks(): void {
    for (const { path, entry } of this.links) {
      try {
        symlinkSync(entry.linkpath ?? '', path);
      } catch (error) {
        this.skip(entry, `its link cannot be made (${systemCode(error)})`);
      }
    }
  }

  closeFile(): void {
    if (this.file !== null) closeSync(this.file);
    this.file = null;
  }

  private inside(name: string): string | null {
    const isWindows = process.platform === 'win32';
    const parts = name.split(isWindows ? /[\\/]/ : '/');
    const escapes = name.startsWith('/') || parts.includes('..');
    if (escapes) return null;
    const held = isWindows ? parts.map((part) => (part === '.' ? part : windowsName(part))) : parts;
    if (held.join('/') !== parts.join('/'))
      this.renamed.add(`"${name}" is now "${held.join('/')}": Windows cannot hold the first name.`);
    return join(this.root, ...held);
  }

  private skip(entry: ReadEntry, cause: string): void {
    this.skipped.push(`"${entry.path}" was left out of the folder: ${cause}.`);
    entry.resume();
  }

  private writeFile(path: string, entry: ReadEntry): void {
    const file = (this.file = openSync(path, 'wx', ((entry.mode ?? 0o644) & 0o777) | 0o400));
    entry.on('end', () => {
      this.closeFile();
      if (entry.mtime) utimesSync(path, entry.mtime, entry.mtime);
    });
    entry.on('data', (chunk: Buffer) => writeFileSync(file, chunk));
  }
}

/** After a fault it reads on to the end, so that a failed integrity check is what gets reported. */
async function extract(archive: Chunks, root: string): Promise<Unpacker> {
  const { Parser } = await import('tar');
  const unpacker = new Unpacker(root);
  const failures: unknown[] = [];
  const parser = new Parser({ strict: true, onReadEntry: (entry) => unpacker.take(entry) });
  parser.on('ignoredEntry', ({ path }: ReadEntry) =>
    unpacker.skipped.push(`"${path}" was left out of the folder: its kind is unknown.`),
  );
  parser.on('error', ({ message }: Error) =>
    failures.push(
      new KeygroveError(
        'damaged',
        `The archive inside is damaged: ${message}.`,
        'The command line can decrypt it without unpacking (--no-unpack).',
      ),
    ),
  );
  const feed = (step: () => unknown): void => {
    try {
      if (failures.length === 0) step();
    } catch (error) {
      failures.push(error);
    }
  };
  try {
    for await (const chunk of archive) feed(() => parser.write(chunk));
    feed(() => parser.end());
  } finally {
    unpacker.closeFile();
  }
  if (failures.length > 0) throw failures[0];
  unpacker.makeLinks();
  return unpacker;
}

/**
 * Unpacks as the new folder `path`, which appears only once `archive` has ended without an error. An
 * archive with a single folder at its top gives that folder. Returns what was left out.
 */
export function unpackFolder(context: Context, archive: Chunks, path: string): Promise<string[]> {
  return withPartial(context.keyring.home, path, async (partial) => {
    await mkdir(partial, { mode: PRIVATE_FOLDER });
    const { skipped, renamed } = await extract(archive, partial);
    const [top, ...others] = await readdir(partial, { withFileTypes: true });
    const folder = top?.isDirectory() && others.length === 0 ? join(partial, top.name) : partial;
    await chmod(folder, PRIVATE_FOLDER);
    context.signal.throwIfAborted();
    await takeFreeName(folder, path);
    for (const message of renamed) context.notify({ level: 'warning', message });
    return skipped;
  }).catch(blaming(path));
}
