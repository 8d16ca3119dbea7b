import { randomBytes } from 'node:crypto';
import { readFileSync, truncateSync } from 'node:fs';
import { type App, expect, test } from '../support';
import { startDisplay } from '../support/display';
import { filesPage, namesBeside } from '../support/files-page';

/** Waits for the system's real dialog, and presses a button from the keyboard. The focus starts on the first. */
async function answer(app: App, label: 'Keep working' | 'Quit when done' | 'Stop and quit') {
  const find = async () =>
    (await app.run('xdotool', ['search', '--onlyvisible', '--name', '^Quit Keygrove'])).stdout.trim();
  await expect.poll(find).not.toBe('');
  await app.run('xdotool', ['windowactivate', '--sync', await find()]);
  const keys = { 'Keep working': [], 'Quit when done': ['Tab'], 'Stop and quit': ['Tab', 'Right'] }[label];
  await app.run('xdotool', ['key', '--delay', '100', ...keys, 'space']);
  await expect.poll(find).toBe('');
}

const quitByMenu = (app: App) =>
  app.electron.evaluate(({ app: electron }) => void setImmediate(() => electron.quit()));
const pressClose = (app: App) => app.withWindow((window) => void setImmediate(() => window.close()));

async function encryptHugeFile(app: App) {
  const { button, dialog, row } = filesPage({ app }, 'quit');
  const file = app.file('large/disk.img', randomBytes(2 ** 20));
  truncateSync(file, 50 * 2 ** 30);
  await app.drop(file);
  await button('Encrypt', dialog()).click();
  await expect(row('disk.img')).toContainText('Encrypting');
  return file;
}

test('the menu and the tray ask while a file is worked on, also with the window closed', async ({ app }) => {
  await app.generate('Alice <alice@example.org>');
  await app.launch();
  const file = await encryptHugeFile(app);
  await app.withWindow((window) => window.focus());
  await app.run('xdotool', ['key', 'ctrl+q']);
  await answer(app, 'Keep working');
  expect(await app.call('files.jobs')).toMatchObject([{ state: 'running' }]);

  await app.closeWindow();
  expect(namesBeside(file)).toHaveLength(2);
  await app.clickTray('Quit Keygrove');
  await answer(app, 'Stop and quit');
  expect([await app.exit(), namesBeside(file)]).toEqual([0, ['disk.img']]);
});

test('other work asks too, and with none left quitting asks nothing', async ({ app }) => {
  await app.generate('Alice <alice@example.org>', 'correct horse 7');
  await app.launch();
  await app.writeClipboard('Hello');
  await app.clickTray('Sign Clipboard');
  const prompt = await app.pinentry();
  await quitByMenu(app);
  await answer(app, 'Keep working');
  await prompt.enter('correct horse 7');
  await expect.poll(() => app.readClipboard()).toContain('BEGIN PGP SIGNED MESSAGE');
  await quitByMenu(app);
  expect(await app.exit()).toBe(0);
});

test('"Quit when done" comes back with the window where the work has failed', async ({ app }) => {
  await app.generate('Alice <alice@example.org>', 'correct horse 7');
  const file = app.file('secret/a.txt', 'a');
  await app.cli('encrypt', file, '-o', app.file('secret/b.gpg'));
  await app.launch({ files: [app.file('secret/b.gpg')] });
  await app.pinentry();
  await app.clickTray('Quit Keygrove');
  await answer(app, 'Quit when done');
  await expect.poll(() => app.findPage('window')).toBeUndefined();
  for (const attempt of [1, 2, 3]) await app.enterPassphrase(`wrong ${attempt}`);
  await app.mainWindow();
  await expect(filesPage({ app }, 'quit').row('b.gpg')).toContainText('Wrong passphrase');
});

test('where the desktop has no tray, closing the window during work asks, and can wait for it', async ({
  app,
}) => {
  const display = await startDisplay({ tray: false });
  app.env.DISPLAY = display.name;
  try {
    await app.launch();
    const args = { userId: 'Alice <alice@example.org>', algorithm: 'ed25519', expire: '2y', v6: false };
    const generated = app.call('keys.generate', args);
    const prompt = await app.pinentry();
    await pressClose(app);
    await answer(app, 'Keep working');
    await prompt.enter('a long enough passphrase 1');
    await generated;

    await app.cli(
      'encrypt',
      '-c',
      app.passphraseFlag('words'),
      app.file('a.txt', 'a'),
      '-o',
      app.file('b.gpg'),
    );
    await app.drop(app.file('b.gpg'));
    await app.pinentry();
    await pressClose(app);
    await answer(app, 'Quit when done');
    // The app ends, and the prompt's page with it, as soon as the answer is in.
    await app.enterPassphrase('words').catch(() => undefined);
    expect([await app.exit(), readFileSync(app.file('b'), 'utf8')]).toEqual([0, 'a']);
  } finally {
    await app.quit();
    display.stop();
  }
});

test('work that fails after its window was closed is reported when the window is back', async ({ app }) => {
  await app.generate('Alice <alice@example.org>', 'correct horse 7');
  await app.launch();
  const [{ fingerprint }] = JSON.parse(await app.cli('show', '--json')).masters;
  await app.page.evaluate((args) => void window.keygrove.call('keys.setExpiry', args, -1), {
    fingerprint,
    expire: '1y',
  });
  await app.pinentry();
  await app.closeWindow();
  for (const attempt of [1, 2, 3]) await app.enterPassphrase(`wrong ${attempt}`);
  await app.clickTray('Open Keygrove');
  await expect((await app.mainWindow()).getByRole('region', { name: 'Messages' })).toContainText(
    'Wrong passphrase',
  );
});
