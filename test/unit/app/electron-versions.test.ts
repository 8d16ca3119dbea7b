import { expect, it } from 'vitest';
import { asyncClipboard, isOutdated, isTopFrameOf, loginArguments } from '../../../shared/electron-versions';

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

it('has the arguments of a login item quoted once', () => {
  const args = ['--home=C:\\My Keys', '--home=D:\\'];
  expect(loginArguments(args, '33.2.1')).toEqual(['"--home=C:\\My Keys"', '"--home=D:\\\\"']);
  expect(loginArguments(args, '45.8.2')).toEqual(args);
});

it('calls an older major version outdated', () => {
  expect(['33.2.1', '45.0.0', '100.0.0'].map((each) => isOutdated(each, '45.8.2'))).toEqual([
    true,
    false,
    false,
  ]);
});
