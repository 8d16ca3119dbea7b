import { once } from 'node:events';
import { createServer } from 'node:http';
import { resolve } from 'node:path';
import { api } from '../../../shared/api';
import { expect, shareApp, test } from '../support';
import { engineProbe } from '../support/engine-probe';

const PASSPHRASE = 'only the pinentry sees this';
const MARKUP = '<img src=x onerror=alert(1)>\u202e\x1b[31m Mallory <m@example.org>';

let own: string;
let foreign: string;
let privateFile: string;

const shared = shareApp(async (app) => {
  privateFile = app.file('private.js', 'window.leaked = true');
  own = await app.generate('Alice <alice@example.org>', PASSPHRASE);
  await app.gpg('--passphrase=', '--allow-freeform-uid', '--quick-gen-key', MARKUP, 'ed25519');
  foreign = /^fpr:+(\w+)/m.exec(await app.gpg('--with-colons', '-k'))[1];
  await app.gpg('-o', 'mallory.gpg', '--export');
  await app.cli('import-public', 'mallory.gpg');
  await app.launch();
});

test('markup and control characters in a user ID stay text', async () => {
  const { page } = shared.app;
  await page.locator(`[data-kind=master][data-master="${foreign}"]`).click();
  const details = page.getByLabel('Details', { exact: true });
  await expect(details).toContainText('img src=x onerror=alert(1)');
  await expect(details).toContainText('\\u202e\\x1b[31m');
  expect(await page.evaluate(() => document.body.textContent)).not.toMatch(/[\u202e\x1b]/);
  await expect(page.locator('img[src=x]')).toHaveCount(0);
});

test('the page is sandboxed, and has its bridge and nothing else', async () => {
  const { app } = shared;
  expect(await app.withWindow((window) => window.webContents.getLastWebPreferences())).toMatchObject({
    sandbox: true,
    contextIsolation: true,
    nodeIntegration: false,
  });
  expect(
    await app.page.evaluate(() =>
      ['require', 'process', 'Buffer', 'pinentry'].filter((name) => name in window),
    ),
  ).toEqual([]);
  expect(await app.page.evaluate(() => Object.keys(window.keygrove).sort())).toEqual([
    'adoptDrop',
    'call',
    'cancel',
    'on',
    'onProgress',
  ]);
});

test('the page cannot name a file', async () => {
  const { app } = shared;
  await expect(app.call('files.classify', { files: [privateFile] })).rejects.toThrow('not open in Keygrove');
  await expect(app.call('shell.showInFolder', { file: privateFile })).rejects.toThrow('not open in Keygrove');
  const forged = await app.page.evaluate((path) => {
    const relabelled = Object.defineProperty(new File([], 'x'), 'path', { value: path });
    return Promise.all(
      [{ path }, path, relabelled, new File([], path)].map((file) => window.keygrove.adoptDrop([file])),
    );
  }, privateFile);
  expect(forged.map(({ ok }) => ok)).toEqual([false, false, false, false]);
});

test('every request checks its arguments', async () => {
  const names = [...Object.keys(api), 'constructor', '__proto__', 'no.such.call'];
  const accepted = await shared.app.page.evaluate(async (names) => {
    const results = await Promise.all(
      names.map((name) => window.keygrove.call(name, { path: '/', unknown: 1 }, -1)),
    );
    return names.filter((_, index) => JSON.parse(results[index]).error?.code !== 'invalid-argument');
  }, names);
  expect(accepted).toEqual([]);
});

test('the page cannot load, fetch, navigate, open windows or get permissions', async () => {
  const { app } = shared;
  const requests: string[] = [];
  const server = createServer((request, response) => response.end(String(requests.push(request.url))));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const web = `http://127.0.0.1:${server.address().port}/`;
  const urls = [
    web,
    `file://${privateFile}`,
    'keygrove://pinentry/index.js',
    'keygrove://window/..%2Fwindow-preload.js',
  ];

  const outcomes = await app.page.evaluate(async (urls) => {
    const tries = urls.flatMap((url) => [() => fetch(url), () => import(url)]);
    tries.push(
      () => navigator.clipboard.readText(),
      () => navigator.mediaDevices.getUserMedia({ audio: true }),
    );
    document.body.append(Object.assign(document.createElement('script'), { text: 'window.leaked = true' }));
    const settled = await Promise.allSettled(tries.map((each) => each()));
    return [
      settled.filter(({ status }) => status === 'fulfilled').length,
      window.open(urls[0]),
      await Notification.requestPermission(),
      'leaked' in window,
    ];
  }, urls);
  expect(outcomes).toEqual([0, null, 'denied', false]);

  const watch = await (
    await app.electron.browserWindow(app.page)
  ).evaluateHandle((window) => ({
    prevented: new Promise((done) =>
      window.webContents.once('will-frame-navigate', (event) => done(event.defaultPrevented)),
    ),
  }));
  await app.page.evaluate((url) => void (location.href = url), web);
  expect(await watch.evaluate(({ prevented }) => prevented)).toBe(true);
  await app.page.reload();
  expect(app.page.url()).toBe('keygrove://window/index.html');
  server.close();
  expect(requests).toEqual([]);
  app.pageErrors = app.pageErrors.filter((error) => !error.includes('Content Security Policy'));
});

test('another window gets no answer, even with our preload, origin and session', async () => {
  const { app } = shared;
  const result = await (
    await app.electron.browserWindow(app.page)
  ).evaluate(async (main, preload) => {
    const other = new main.constructor({
      show: false,
      webPreferences: { preload, session: main.webContents.session },
    });
    await other.loadURL('keygrove://window/icon.svg');
    const result = await other.webContents.executeJavaScript(
      "keygrove.call('keyring.tree', { since: null }, 1)",
    );
    other.destroy();
    return result;
  }, resolve('dist/window-preload.js'));
  expect(JSON.parse(result)).toMatchObject({
    ok: false,
    error: { message: 'This window may not make that request.' },
  });
});

test("after a key is unlocked, the main window's memory holds no passphrase and no secret key", async () => {
  const { app } = shared;
  const certified = app.call('keys.certify', { fingerprint: foreign, userIds: [MARKUP], local: true });
  await app.enterPassphrase(PASSPHRASE);
  await certified;
  await app.call('keyring.details', { fingerprint: own });

  const session = await app.page.context().newCDPSession(app.page);
  let heap = '';
  session.on('HeapProfiler.addHeapSnapshotChunk', ({ chunk }) => (heap += chunk));
  await session.send('HeapProfiler.takeHeapSnapshot');
  await session.detach();
  const holds = (text: string | RegExp) => heap.search(text) >= 0;
  expect([own, PASSPHRASE, /PRIVATE KEY BLOCK-----\\n/].map(holds)).toEqual([true, false, false]);
});

test('a crashed engine is restarted: its prompt closes, its call fails clearly, and the keys are there', async () => {
  const { app } = shared;
  const engine = await engineProbe(app);
  const args = { userId: 'Bob <bob@example.org>', algorithm: 'ed25519', expire: '2y', v6: false };
  const interrupted = app.call('keys.generate', args).catch((error) => error.message);
  const prompt = await app.pinentry();
  await engine.crash();
  await prompt.gone();
  expect(await interrupted).toContain('stopped unexpectedly');
  await expect(app.page.getByRole('alert')).toContainText('It has been restarted');
  await app.call('keyring.setWorkingKey', { fingerprint: foreign });
  await expect(app.page.locator(`[data-kind=master][data-master="${foreign}"]`)).toContainText('Working key');
});

test('a crashed window is reloaded and says so', async () => {
  const window = await shared.app.electron.browserWindow(shared.app.page);
  await window.evaluate(({ webContents }) => {
    process.kill(webContents.getOSProcessId(), 'SIGKILL');
    return new Promise((loaded) => webContents.once('did-finish-load', () => loaded(null)));
  });
  // Playwright gives a crashed page up for good, so the main process reads the new one.
  const text = () =>
    window.evaluate(({ webContents }) => webContents.executeJavaScript('document.body.innerText'));
  await expect.poll(text).toContain('was reloaded');
  await expect.poll(text).toContain('alice@example.org');
});
