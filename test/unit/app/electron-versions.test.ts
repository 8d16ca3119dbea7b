import { describe, expect, it } from 'vitest';
import { asyncClipboard, isOutdated, isTopFrameOf, pathOfDropped } from '../../../shared/electron-versions';

/** Like Chromium's `File`, whose accessors throw for any other object. */
class NativeFile {
  #path: string;
  constructor(path: string) {
    this.#path = path;
  }
  get path() {
    return this.#path;
  }
}

describe.each([
  ['Electron 25', undefined, NativeFile.prototype],
  ['Electron 45', { getPathForFile: (file) => Reflect.get(NativeFile.prototype, 'path', file) }, {}],
])('a dropped file on %s', (_name, webUtils, prototype) => {
  it('gives its path', () => expect(pathOfDropped(new NativeFile('/a'), webUtils, prototype)).toBe('/a'));

  it('gives no path that the page made up', () => {
    const relabelled = Object.defineProperty(new NativeFile(''), 'path', { value: '/secret' });
    expect(pathOfDropped({ path: '/secret' }, webUtils, prototype)).toBe('');
    expect(pathOfDropped(relabelled, webUtils, prototype)).toBe('');
  });
});

it.each([
  ['synchronous', (work) => work()],
  ['asynchronous', (work) => new Promise(setImmediate).then(work)],
])('waits for a %s clipboard', async (_name, call) => {
  let held = '';
  const clipboard = asyncClipboard({
    readText: () => call(() => held),
    writeText: (text) => call(() => (held = text)),
  });
  await clipboard.write('text');
  expect([held, await clipboard.read()]).toEqual(['text', 'text']);
});

it('trusts only the top frame of the right origin', () => {
  const top = { url: 'keygrove://window/index.html', parent: null };
  const frames = [top, null, { ...top, parent: top }, { ...top, url: 'keygrove://window.example.org/' }];
  expect(frames.map((frame) => isTopFrameOf(frame, 'keygrove://window'))).toEqual([
    true,
    false,
    false,
    false,
  ]);
});

it('calls an older major version outdated', () => {
  expect(['25.1.1', '45.0.0', '100.0.0'].map((each) => isOutdated(each, '45.8.2'))).toEqual([
    true,
    false,
    false,
  ]);
});
