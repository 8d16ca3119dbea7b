import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { expect, shareApp, test } from '../support';
import { startDisplay } from '../support/display';
import { engineProbe } from '../support/engine-probe';

test.describe('a running app', () => {
  let engine: Awaited<ReturnType<typeof engineProbe>>;
  const shared = shareApp(async (app) => {
    await app.launch();
    engine = await engineProbe(app);
  });

  test('passes power events, SIGHUP and the tray on to the engine', async () => {
    const { app } = shared;
    await app.electron.evaluate(({ powerMonitor }) => {
      for (const event of ['suspend', 'resume', 'lock-screen']) powerMonitor.emit(event);
    });
    await app.clickTray('Forget passphrases');
    await expect.poll(() => engine.received('system')).toHaveLength(4);
    app.electron.process().kill('SIGHUP');
    await expect
      .poll(async () => (await engine.received('system')).map(({ event }) => event))
      .toEqual(['suspend', 'resume', 'screen-locked', 'forget-passphrases', 'hangup']);
  });

  test("the tray shows the features' sections, with foreign text made harmless", async () => {
    const { app } = shared;
    await expect.poll(async () => (await app.trayLabels()).join()).toMatch(/clipboard/i);
    await engine.request('setTraySection', 'clipboard', [
      { label: 'R&D \u202e expires', command: 'view:settings' },
      { label: 'Do it', action: 'test-action' },
    ]);
    expect((await app.trayLabels()).slice(-3)).toEqual(['R&&D \\u202e expires', 'Do it', 'Quit Keygrove']);
    await app.clickTray('Do it');
    await expect.poll(() => engine.received('tray')).toEqual([{ type: 'tray', action: 'test-action' }]);
    await app.clickTray(/^R&&D/);
    await expect(app.page.getByRole('heading', { name: 'Settings' })).toBeVisible();
  });

  test('a shortcut on the real keyboard reaches the window through the menu', async () => {
    const { app } = shared;
    await expect.poll(() => app.withWindow((window) => window.isFocused())).toBe(true);
    await app.run('xdotool', ['key', 'ctrl+n']);
    await expect(app.page.getByRole('dialog', { name: 'Create a key' })).toBeVisible();
    await app.page.keyboard.press('Escape');
  });

  test('the host serves the clipboard, idle time, the proxy and start at login', async () => {
    const { app } = shared;
    await app.call('shell.copyText', { text: 'copied ✓' });
    expect(await engine.request('readClipboard')).toEqual({ ok: true, value: 'copied ✓' });
    expect((await engine.request('idleSeconds')).value).toBeGreaterThanOrEqual(0);
    expect((await engine.request('resolveProxy', 'https://example.org/')).value).toBe('DIRECT');
    expect((await engine.request('notify', 'Title', 'Body')).ok).toBe(true);

    const entry = join(app.env.XDG_CONFIG_HOME, 'autostart', 'keygrove.desktop');
    for (const enabled of [true, false]) {
      await engine.request('setStartAtLogin', enabled);
      expect([(await engine.request('startsAtLogin')).value, existsSync(entry)]).toEqual([enabled, enabled]);
    }
  });

  test('file dialogs give handles, and start in the folder last used', async () => {
    const { app } = shared;
    const path = app.file('letters/a.txt', 'abc');
    await app.answerOpenDialog(path);
    expect(await app.call('shell.chooseFiles', { title: 'Open', kind: 'file' })).toMatchObject([
      { name: 'a.txt', size: 3 },
    ]);
    await app.answerSaveDialog(null);
    expect(await app.call('shell.chooseSaveFile', { title: 'Save', name: '../../b.txt' })).toBeNull();
    expect((await app.dialogsShown()).at(-1).defaultPath).toBe(app.file('letters/b.txt'));
  });

  test('a second launch hands over more files than fit into its message to the first', async () => {
    const { app } = shared;
    await app.generate('Alice <alice@example.org>');
    const key = await app.cli('export-public', 'alice');
    const files = Array.from({ length: 200 }, (_, index) =>
      app.file(`${'long'.repeat(50)}/${index}.asc`, key),
    );
    await app.cli(...files);
    await expect(app.page.getByRole('dialog')).toContainText('200 files');
    await app.page.keyboard.press('Escape');
  });

  test('a click on the tray icon brings the window back at its size, which has a minimum', async () => {
    const { app } = shared;
    await app.withWindow((window) => window.setSize(1000, 640));
    await app.page.waitForFunction(() => innerWidth === 1000);
    await app.closeWindow();
    await app.run('xdotool', ['mousemove', '1424', '944', 'click', '1', 'mousemove', '0', '0']);
    await app.mainWindow();
    expect(await app.withWindow((window) => [window.getSize(), window.getMinimumSize()])).toEqual([
      [1000, 640],
      [880, 560],
    ]);
  });
});

test('where the desktop has no tray, closing the window quits', async ({ app }) => {
  const display = await startDisplay({ tray: false });
  try {
    await app.launch({ env: { DISPLAY: display.name } });
    await app.withWindow((window) => void setImmediate(() => window.close()));
    expect(await app.exit()).toBe(0);
  } finally {
    await app.quit();
    display.stop();
  }
});

test('`keygrove` opens the window, warns of an outdated runtime, and ends cleanly on SIGTERM', async ({
  app,
}) => {
  const { status, stderr } = await app.whileOpen(process.execPath, [resolve('dist/cli.js')]);
  expect(status).toBe(0);
  app.env.ELECTRON_RUN_AS_NODE = '1';
  const running = (await app.run(app.env.KEYGROVE_ELECTRON, ['-p', 'process.versions.electron'])).stdout;
  const intended = JSON.parse(readFileSync('package.json', 'utf8')).devDependencies.electron;
  expect(stderr.includes('is outdated')).toBe(parseInt(running) < parseInt(intended));
});

test('a home that cannot be opened says why, and opens once it is mended', async ({ app }) => {
  await app.cli('max-nest-level', '4');
  const path = join(app.home, 'format.json');
  const format = readFileSync(path, 'utf8');
  writeFileSync(path, format.replace(/\d+/, '99'));
  const page = await app.launch();
  await expect(page.getByText(/newer/).first()).toBeVisible();
  writeFileSync(path, format);
  await page.getByRole('button', { name: 'Try again' }).click();
  await expect(page.getByRole('heading', { name: 'Welcome to Keygrove' })).toBeVisible();
});

test('with no display, `keygrove` says so and points to the command line', async ({ app }) => {
  delete app.env.DISPLAY;
  expect(await app.tryCli([])).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/no display[^]*--help/),
  });
});
