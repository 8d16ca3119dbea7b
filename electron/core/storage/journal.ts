import { accessSync, constants, existsSync, mkdirSync, rmSync } from 'node:fs';
import { dirname, isAbsolute, join } from 'node:path';
import { KeygroveError, systemCode } from '../../../shared/errors';
import { type Activity, mapWithProgress, UNWATCHED } from '../base/activity';
import { PRIVATE_FOLDER, readIfPresent, syncFolder, writeDurably } from './files';
import { checkReplaceable, removePatiently, renamePatiently, untilReleased } from './held-open';
import type { Lock } from './lock';

/** New contents by path within the home, written with "/"; null removes the file. */
export type FileChanges = ReadonlyMap<string, Buffer | null>;

/** A write's bytes wait in the staging folder under its place in `writes`. */
interface Manifest {
  writes: string[];
  removals: string[];
}

const stagingOf = (home: string): string => join(home, 'staging');
const manifestOf = (home: string): string => join(stagingOf(home), 'commit.json');

export function isInsideHome(path: string): boolean {
  return !isAbsolute(path) && path.split(/[/\\]/).every((part) => part !== '' && part !== '..');
}

/** Whether a change is committed and not yet all in place: it is under way, or its writer died. */
export function hasUnfinishedCommit(home: string): boolean {
  return existsSync(manifestOf(home));
}

function readManifest(home: string): Manifest | null {
  const bytes = readIfPresent(manifestOf(home));
  if (!bytes) return null;
  try {
    const manifest = JSON.parse(bytes.toString()) as Manifest;
    if ([...manifest.writes, ...manifest.removals].every(isInsideHome)) return manifest;
  } catch {
    // Reported below.
  }
  throw new KeygroveError(
    'damaged',
    `The record of an interrupted change is damaged: ${manifestOf(home)}`,
    `Move the folder ${stagingOf(home)} out of the home, then run "keygrove check".`,
  );
}

/** Completes a committed change, or drops one that was never committed. Needs the lock; can be repeated. */
export async function finishCommit(home: string): Promise<void> {
  const manifest = readManifest(home);
  if (manifest) {
    const folders = new Set([home]);
    for (const [index, path] of manifest.writes.entries()) {
      const staged = join(stagingOf(home), String(index));
      if (existsSync(staged)) renamePatiently(staged, join(home, path));
      for (let folder = dirname(path); folder !== '.'; folder = dirname(folder))
        folders.add(join(home, folder));
    }
    const present = [...folders].filter((folder) => existsSync(folder));
    await mapWithProgress(present, 'Saving', UNWATCHED, syncFolder);
    for (const path of manifest.removals)
      untilReleased(join(home, path), () => rmSync(join(home, path), { force: true }));
    const emptied = new Set(manifest.removals.map((path) => dirname(join(home, path))));
    for (const folder of emptied) if (existsSync(folder)) await syncFolder(folder);
    untilReleased(manifestOf(home), () => rmSync(manifestOf(home)));
  }
  removePatiently(stagingOf(home));
}

/**
 * Makes all the changes or none. Everything that can fail for lack of space or permission happens
 * before the manifest gets its name; from then on, whoever next takes the lock completes the change.
 */
export async function commitFiles(
  home: string,
  changes: FileChanges,
  lock: Lock,
  activity: Activity,
): Promise<void> {
  const writes = [...changes].flatMap(([path, bytes]) => (bytes ? [{ path, bytes }] : []));
  const manifest: Manifest = {
    writes: writes.map(({ path }) => path),
    removals: [...changes.keys()].filter((path) => !changes.get(path)),
  };
  const staging = stagingOf(home);
  try {
    mkdirSync(staging, PRIVATE_FOLDER);
    for (const folder of new Set(manifest.writes.map((path) => dirname(join(home, path))))) {
      mkdirSync(folder, { recursive: true, mode: PRIVATE_FOLDER });
      accessSync(folder, constants.W_OK);
    }
    await mapWithProgress(writes, 'Saving', activity, ({ bytes }, index) =>
      writeDurably(join(staging, String(index)), bytes),
    );
    await writeDurably(join(staging, 'manifest'), JSON.stringify(manifest));
    await syncFolder(staging);
    for (const path of changes.keys()) checkReplaceable(join(home, path));
    activity.signal.throwIfAborted();
  } catch (error) {
    lock.confirm();
    removePatiently(staging);
    throw systemCode(error) === 'ENOSPC' ? Object.assign(error as Error, { path: home }) : error;
  }
  lock.confirm();
  renamePatiently(join(staging, 'manifest'), manifestOf(home));
  await syncFolder(staging);
  await syncFolder(home);
  await finishCommit(home);
}
