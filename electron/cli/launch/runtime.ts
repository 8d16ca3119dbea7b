import { existsSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { KeygroveError, toFailure } from '../../../shared/errors';
import { cacheFolder } from './cache';
import { FALLBACK_VERSION, hasFallback, installFallback } from './fallback';
import { installOfficial, officialExecutable } from './official';

const RETRY_OFFICIAL_AFTER_MS = 24 * 3600_000;

function say(line: string): void {
  process.stderr.write(`keygrove: ${line}\n`);
}

function failedLately(marker: string): boolean {
  const failed = statSync(marker, { throwIfNoEntry: false });
  return failed !== undefined && Date.now() - failed.mtimeMs < RETRY_OFFICIAL_AFTER_MS;
}

function unavailable(cause: unknown): KeygroveError {
  return new KeygroveError(
    'network',
    `Electron, which draws the window, could not be downloaded: ${toFailure(cause).message}`,
    'Check the connection, or set KEYGROVE_ELECTRON to an Electron executable. The commands work without it: keygrove --help',
  );
}

const officialFolderOf = (version: string): string =>
  join(cacheFolder(), `electron-${version}-${process.arch}`);
const fallbackExecutable = (): string =>
  join(cacheFolder(), `electron-${FALLBACK_VERSION}-fallback`, 'electron');

/** The Electron that the window last ran on, or was told to; null where it has yet to be downloaded. */
export function presentElectron(version: string): string | null {
  const downloaded = [officialExecutable(officialFolderOf(version)), fallbackExecutable()];
  return process.env.KEYGROVE_ELECTRON || (downloaded.find((path) => existsSync(path)) ?? null);
}

/** The path of an Electron executable: the official `version` if it can be had, else the fallback. */
export async function findElectron(version: string): Promise<string> {
  const chosen = process.env.KEYGROVE_ELECTRON;
  if (chosen) return chosen;

  const officialFolder = officialFolderOf(version);
  const official = officialExecutable(officialFolder);
  if (existsSync(official)) return official;

  const fallback = fallbackExecutable();
  const marker = `${officialFolder}.failed`;
  if (existsSync(fallback) && failedLately(marker)) return fallback;

  try {
    say(`downloading Electron ${version} into ${cacheFolder()}`);
    await installOfficial(officialFolder, version);
    return official;
  } catch (error) {
    if (!hasFallback()) throw unavailable(error);
    say(`the download failed (${toFailure(error).message}); using Electron ${FALLBACK_VERSION} from npm`);
  }
  try {
    if (!existsSync(fallback)) await installFallback(dirname(fallback));
    writeFileSync(marker, '');
    return fallback;
  } catch (error) {
    throw unavailable(error);
  }
}

/** Chromium refuses to run its sandbox as root. For everybody else it stays on. */
export function sandboxFlags(): string[] {
  return process.getuid?.() === 0 ? ['--no-sandbox'] : [];
}
