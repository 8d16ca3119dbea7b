import { existsSync, mkdirSync, readdirSync, readFileSync, utimesSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { afterEach, beforeEach, describe, expect, it, vi } from 'vitest';
import { hasFallback } from '../../../electron/cli/launch/fallback';
import { findElectron } from '../../../electron/cli/launch/runtime';
import { tempFolder } from '../../support/temp';

const INSTALLS = `mkdir -p node_modules/electron/dist
echo "require('fs').writeFileSync('dist/electron', '')" > node_modules/electron/install.js`;
const OFFLINE = `[ "$1" = pack ] && echo tampered > carrier.tgz && exit
echo 'npm error no route to host' >&2; exit 1`;

let folder: string;
const cache = (...path: string[]) => join(folder, 'keygrove', ...path);
const npmCalls = () => readFileSync(join(folder, 'calls'), 'utf8').trim().split('\n');

function npmThat(behaves: string) {
  writeFileSync(join(folder, 'npm'), `#!/bin/sh\necho "$1" >> '${folder}/calls'\n${behaves}\n`, {
    mode: 0o755,
  });
}

describe.runIf(hasFallback())('finding Electron', () => {
  beforeEach(() => {
    folder = tempFolder();
    vi.stubEnv('XDG_CACHE_HOME', folder);
    vi.stubEnv('KEYGROVE_ELECTRON', '');
    vi.stubEnv('PATH', `${folder}:${process.env.PATH}`);
    vi.spyOn(process.stderr, 'write').mockReturnValue(true);
  });
  afterEach(() => {
    vi.unstubAllEnvs();
    vi.restoreAllMocks();
  });

  it('installs the official one once, also for two launches at a time', async () => {
    npmThat(INSTALLS);
    const official = cache('electron-45.0.0-x64', 'electron');
    expect(await Promise.all([findElectron('45.0.0'), findElectron('45.0.0')])).toEqual([official, official]);
    expect(await findElectron('45.0.0')).toBe(official);
    expect(existsSync(official)).toBe(true);
    expect([npmCalls(), readdirSync(cache())]).toEqual([['install', 'install'], ['electron-45.0.0-x64']]);
  });

  it('downloads the official one through the user’s proxy', async () => {
    npmThat(INSTALLS.replace("'')", "process.env.ELECTRON_GET_USE_PROXY + ' ' + process.env.HTTPS_PROXY)"));
    vi.stubEnv('HTTPS_PROXY', 'http://127.0.0.1:3128');
    expect(readFileSync(await findElectron('45.0.0'), 'utf8')).toBe('true http://127.0.0.1:3128');
  });

  it('refuses a fallback that fails its integrity check, and keeps nothing of it', async () => {
    npmThat(OFFLINE);
    await expect(findElectron('45.0.0')).rejects.toThrow('fails its integrity check');
    expect(readdirSync(cache())).toEqual([]);
  });

  it('leaves the fallback for the official one, which it tries once a day', async () => {
    const fallback = cache('electron-33.2.1-fallback', 'electron');
    mkdirSync(dirname(fallback), { recursive: true });
    writeFileSync(fallback, '');
    npmThat(OFFLINE);
    expect([await findElectron('45.0.0'), await findElectron('45.0.0')]).toEqual([fallback, fallback]);
    expect(npmCalls()).toEqual(['install']);

    npmThat(INSTALLS);
    const yesterday = new Date(Date.now() - 25 * 3600_000);
    utimesSync(cache('electron-45.0.0-x64.failed'), yesterday, yesterday);
    expect(await findElectron('45.0.0')).toBe(cache('electron-45.0.0-x64', 'electron'));
  });
});
