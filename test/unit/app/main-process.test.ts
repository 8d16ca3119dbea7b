import { mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterEach, beforeEach, describe, expect, it, vi } from 'vitest';
import { parseArguments } from '../../../electron/main/arguments';
import { hasAutostart, removeAutostart, writeAutostart } from '../../../electron/main/autostart';
import { profileFolder } from '../../../electron/main/profile';
import { PromptQueue } from '../../../electron/main/prompt-queue';
import { placeWindow } from '../../../electron/main/window-state';

let folder: string;
beforeEach(() => {
  folder = mkdtempSync(join(tmpdir(), 'keygrove-shell-'));
  for (const name of ['HOME', 'XDG_CONFIG_HOME', 'XDG_CACHE_HOME']) vi.stubEnv(name, folder);
});
afterEach(() => {
  vi.unstubAllEnvs();
  vi.useRealTimers();
  rmSync(folder, { recursive: true });
});

describe('arguments', () => {
  it("skips Chromium's switches and the entry script, and resolves files", () => {
    const argv = [
      'electron',
      '--inspect=0',
      'main.js',
      '--home=/h',
      'a b.gpg',
      'file:///x/%C3%A4.asc',
      '--',
      '-c',
    ];
    expect(parseArguments(argv, '/cwd', true)).toEqual({
      home: '/h',
      background: false,
      files: ['/cwd/a b.gpg', '/x/ä.asc', '/cwd/-c'],
    });
  });

  it('takes every operand of a packaged app for a file', () => {
    expect(parseArguments(['app', '--home', '/h', '--background', '/f'], '/', false)).toEqual({
      home: '/h',
      background: true,
      files: ['/f'],
    });
  });
});

it('gives a home one profile by whatever path, even before it exists', () => {
  symlinkSync(folder, join(folder, 'link'));
  expect(profileFolder(join(folder, 'link', 'home'))).toBe(profileFolder(join(folder, 'home')));
  expect(profileFolder(join(folder, 'other'))).not.toBe(profileFolder(join(folder, 'home')));
});

describe('window placement', () => {
  const laptop = { x: 0, y: 0, width: 1280, height: 760 };
  const monitor = { x: 1280, y: 0, width: 2560, height: 1400 };
  const saved = { x: 1500, y: 100, width: 2000, height: 1000, maximized: true };

  it('returns to where it was', () => expect(placeWindow(saved, laptop, [laptop, monitor])).toEqual(saved));

  it('comes back from a screen that is gone', () => {
    expect(placeWindow(saved, laptop, [laptop])).toEqual({ width: 1280, height: 760, maximized: true });
  });

  it.each([undefined, null, 'text', { width: 'wide' }])('ignores the state %j', (state) => {
    expect(placeWindow(state, monitor, [monitor])).toEqual({ width: 1240, height: 780, maximized: false });
  });

  it('is never under the minimum size', () => {
    expect(placeWindow({ x: 5, y: 5, width: 10, height: -3 }, laptop, [laptop])).toMatchObject({
      width: 880,
      height: 560,
    });
  });
});

it('writes a login entry that quotes its command, and notices when it is switched off', () => {
  const home = '--home=/my "keys"/$5\\100%';
  const path = join(folder, 'autostart', 'keygrove.desktop');
  expect(hasAutostart(home)).toBe(false);
  writeAutostart(['/opt/app', home]);
  expect(readFileSync(path, 'utf8')).toContain(
    String.raw`Exec="/opt/app" "--home=/my \\"keys\\"/\\$5\\\\100%%"`,
  );
  expect([hasAutostart(home), hasAutostart('--home=/my')]).toEqual([true, false]);
  writeFileSync(path, 'Hidden=true\n', { flag: 'a' });
  expect(hasAutostart(home)).toBe(false);
  removeAutostart();
  expect(() => readFileSync(path)).toThrow('ENOENT');
});

describe('prompt queue', () => {
  const base = { requester: '', title: '', description: '' };
  const { signal } = new AbortController();

  it("runs a prompt's time only while it is shown", async () => {
    vi.useFakeTimers();
    const queue = new PromptQueue(() => {});
    void queue.ask({ ...base, kind: 'message' }, signal);
    const timed = queue.ask({ ...base, kind: 'passphrase', timeoutSeconds: 10 }, signal);
    vi.advanceTimersByTime(60_000);
    queue.answer(queue.shown.id, { outcome: 'cancel' });
    vi.advanceTimersByTime(9999);
    expect(queue.shown.prompt.kind).toBe('passphrase');
    vi.advanceTimersByTime(1);
    expect(await timed).toEqual({ outcome: 'timeout' });
  });

  it('ignores answers that the shown prompt does not allow, and answers to any other', async () => {
    const queue = new PromptQueue(() => {});
    const asked = queue.ask({ ...base, kind: 'new-passphrase', allowEmpty: false }, signal);
    void queue.ask({ ...base, kind: 'confirm' }, signal);
    const { id } = queue.shown;
    for (const sent of [
      null,
      { outcome: 'ok' },
      { outcome: 'ok', passphrase: '' },
      { outcome: 'declined' },
    ]) {
      queue.answer(id, sent);
    }
    queue.answer(id + 1, { outcome: 'ok', passphrase: 'x' });
    expect(queue.shown).toMatchObject({ id, waiting: 1 });
    queue.answer(id, { outcome: 'ok', passphrase: 'y', extra: 1 });
    expect(await asked).toEqual({ outcome: 'ok', passphrase: 'y' });
  });

  it('never shows a prompt that is withdrawn already', async () => {
    const onChange = vi.fn();
    const answer = await new PromptQueue(onChange).ask({ ...base, kind: 'message' }, AbortSignal.abort());
    expect([answer, onChange.mock.calls]).toEqual([{ outcome: 'cancel' }, []]);
  });
});
