import { execFileSync } from 'node:child_process';
import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { type App, expect, test } from '../e2e/support';

const copy = (app: App, input: string) =>
  execFileSync('wl-copy', { env: app.env, input, stdio: ['pipe', 'ignore', 'ignore'] });
const paste = async (app: App) => (await app.run('wl-paste', ['--no-newline'])).stdout;

test('with no window, the tray signs and decrypts the clipboard', async ({ app }) => {
  const own = await app.generate('Alice <alice@example.org>');
  await app.launch({ background: true });
  copy(app, 'Grüße\n');
  await app.clickTray('Sign Clipboard');
  await expect.poll(() => paste(app)).toContain('BEGIN PGP SIGNED MESSAGE');
  await app.gpg('--import', app.file('alice.asc', await app.cli('export-public', own)));
  expect(await app.gpg('--decrypt', app.file('signed.asc', await paste(app)))).toBe('Grüße');

  copy(app, await app.gpg('--trust-model=always', '-r', own, '-ao-', '-e', app.file('text', 'for Alice')));
  await app.clickTray('Decrypt or Verify Clipboard');
  await expect.poll(() => paste(app)).toBe('for Alice');

  await app.quit();
  expect(await paste(app)).toBe('for Alice');
  const bus = '--session --print-reply --dest=org.freedesktop.DBus / org.freedesktop.DBus.ListNames';
  await expect
    .poll(
      async () => (await app.run('dbus-send', bus.split(' '))).stdout.match(/string ":/g),
      'only the bar and we are left on the bus',
    )
    .toHaveLength(2);
});

test('an empty clipboard is called empty', async ({ app }) => {
  await app.launch({ background: true });
  await app.run('wl-copy', ['--clear']);
  await app.clickTray('Sign Clipboard');
  await expect((await app.pinentry()).form).toContainText('The clipboard holds no text');
});

test('without wl-clipboard the tray says so, and changes nothing', async ({ app }) => {
  await app.generate('Alice <alice@example.org>');
  symlinkSync('/usr/bin/dbus-send', join(app.folder('bin'), 'dbus-send'));
  await app.launch({ background: true, env: { PATH: app.folder('bin') } });
  copy(app, 'text');
  await app.clickTray('Sign Clipboard');
  await expect((await app.pinentry()).form).toContainText('Install wl-clipboard');
  expect(await paste(app)).toBe('text');
});
