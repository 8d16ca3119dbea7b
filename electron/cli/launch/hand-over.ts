/** Chromium passes at most 32 KiB of arguments to a running app, so a long list of files goes by a note. */
import { randomUUID } from 'node:crypto';
import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { cacheFolder } from './cache';

const MAX_ARGUMENT_BYTES = 8192;
export const HAND_OVER_FLAG = '--hand-over=';

function notePath(id: string): string {
  return join(cacheFolder(), 'hand-over', id.replace(/[^\w-]/g, ''));
}

/** The app's arguments for these absolute paths. */
export function fileArguments(paths: string[]): string[] {
  const note = JSON.stringify(paths);
  if (Buffer.byteLength(note) <= MAX_ARGUMENT_BYTES) return paths;
  const id = randomUUID();
  mkdirSync(dirname(notePath(id)), { recursive: true, mode: 0o700 });
  writeFileSync(notePath(id), note, { mode: 0o600 });
  return [HAND_OVER_FLAG + id];
}

/** Reads a note and removes it. */
export function takeHandOver(id: string): string[] {
  const paths = JSON.parse(readFileSync(notePath(id), 'utf8')) as string[];
  rmSync(notePath(id));
  return paths;
}
