import { randomBytes } from 'node:crypto';
import { existsSync, readFileSync, truncateSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { test } from '@playwright/test';
import { expect, screenshot, shareApp } from '../support';
import { filesPage, namesBeside } from '../support/files-page';

const PASSPHRASE = 'correct horse 7';
const GPG_LOOPBACK = ['--pinentry-mode', 'loopback', '--passphrase', ''];
const DATA = randomBytes(300_000);
let bob: string;

test.describe.configure({ mode: 'serial' });

const shared = shareApp(async (app) => {
  await app.generate('Alice Archer <alice@example.org>', PASSPHRASE);
  const past = ['--faked-system-time', '20200101T120000'];
  const generate = (userId: string, expire: string) =>
    app.gpg(...GPG_LOOPBACK, ...past, '--quick-generate-key', userId, 'future-default', 'default', expire);
  await generate('Bob Baker <bob@example.org>', 'never');
  await generate('Carol Cook <carol@example.org>', '1y');
  await app.gpg('--import', app.file('keys/alice.asc', await app.cli('export-public', 'alice@example.org')));
  await app.cli(
    'import-public',
    app.file('keys/others.asc', await app.gpg('-a', '--export', 'bob@', 'carol@')),
  );
  bob = /^fpr:+(\w+)/m.exec(await app.gpg('--with-colons', '-k', 'bob@'))[1];
  await app.launch();
  await expect(app.page.getByRole('treeitem', { name: /Bob Baker/ }).first()).toBeVisible();
});

const { dialog, button, row, look } = filesPage(shared, 'files');

async function pick(name: string, field = 'Recipients') {
  await dialog().getByRole('combobox', { name: field }).fill(name);
  await shared.app.page.getByRole('option', { name: new RegExp(name) }).click();
}

/** Encrypts with gpg, in a folder of its own that holds only the result. */
async function fromGpg(name: string, ...flags: string[]) {
  const { app } = shared;
  const output = app.file(`${name}/${name}.gpg`);
  await app.gpg(
    '--trust-model',
    'always',
    '-r',
    'alice@',
    '-o',
    output,
    ...flags,
    '-e',
    app.file('source', DATA),
  );
  return output;
}

test('a dropped file is encrypted so that gpg decrypts it, after a warning about the recipient', async () => {
  const { app } = shared;
  await app.menu('view:files');
  await expect(app.page.getByText('Drop files or folders anywhere')).toBeVisible();
  await screenshot(app.page, 'files-empty');
  const file = app.file('out/résumé 2026.pdf', DATA);
  await app.drop(file);
  await dialog().getByRole('combobox', { name: 'Recipients' }).fill('Carol');
  await expect(app.page.getByRole('option', { name: /Expired on 31 Dec 2020/ })).toBeDisabled();
  await pick('Bob');
  await expect(dialog().getByRole('alert')).toContainText('is not valid');
  await look('encrypt');
  await app.resize(880, 560);
  await screenshot(app.page, 'files-encrypt-small');
  await button('Encrypt anyway').click();
  await expect(row('résumé')).toContainText('Encrypted as résumé 2026.pdf.gpg');
  await expect(button('Show in folder', row('résumé'))).toBeVisible();
  expect((await app.run('gpg', ['--batch', '-d', `${file}.gpg`])).stdoutBytes.equals(DATA)).toBe(true);
  expect(readFileSync(file).equals(DATA)).toBe(true);
});

test('a wrong passphrase asks three times, and Cancel leaves nothing behind', async () => {
  const { app } = shared;
  const file = await fromGpg('minutes.odt', '-s', '-u', bob);
  await app.drop(file);
  for (const attempt of [1, 2, 3]) await app.enterPassphrase(`wrong ${attempt}`);
  await expect(row('minutes')).toContainText('Wrong passphrase');
  await button('Try again', row('minutes')).click();
  await (await app.pinentry()).cancel();
  await expect(row('minutes')).toContainText('Cancelled');
  expect(namesBeside(file)).toEqual(['minutes.odt.gpg']);

  await button('Try again', row('minutes')).click();
  await app.enterPassphrase(PASSPHRASE);
  await expect(row('minutes')).toContainText(/Good signature\s*Bob Baker/);
  await expect(row('minutes').getByLabel('Validity: Unknown')).toBeVisible();
  await expect(row('minutes').getByLabel('Nest level: no path')).toBeVisible();
  expect(readFileSync(file.slice(0, -4)).equals(DATA)).toBe(true);
});

test('an existing file is kept until the user decides, and damage leaves no output', async () => {
  const { app } = shared;
  const [file, damaged] = [await fromGpg('budget.ods'), await fromGpg('photo.jpg')];
  writeFileSync(file.slice(0, -4), 'mine');
  const bytes = readFileSync(damaged);
  bytes[200_000] ^= 1;
  writeFileSync(damaged, bytes);
  await app.drop([file, damaged]);
  await expect(row('photo')).toContainText('integrity check failed');
  await expect(row('budget')).toContainText('budget.ods exists already');
  await look('queue');
  await button('Keep both').click();
  await expect(row('budget')).toContainText('Decrypted as budget (2).ods');
  expect(readFileSync(file.slice(0, -4), 'utf8')).toBe('mine');
  expect(namesBeside(damaged)).toEqual(['photo.jpg.gpg']);
  await button('Clear the list').click();
  await app.resize(1240, 800);
});

test('a file is signed, finds its signature when dropped, and is inspected', async () => {
  const { app } = shared;
  await app.cli('certify', bob, app.passphraseFlag(PASSPHRASE));
  const file = app.file('signed/release.zip', DATA);
  await app.drop(file);
  await button('Only sign…').click();
  await expect(dialog()).toContainText('Separate signature');
  await look('sign');
  await button('Sign', dialog()).click();
  await expect(row('release')).toContainText('Signed as release.zip.sig');
  await app.gpg('--verify', `${file}.sig`, file);
  await app.drop(file);
  await expect(row('release')).toContainText(/Checked with release.zip.sig.*Good signature\s*Alice/);
  writeFileSync(file, 'changed');
  await app.drop(`${file}.sig`);
  await expect(row('release')).toContainText('BAD signature');

  await button('More for release.zip', row('release')).click();
  await app.page.getByRole('menuitem', { name: 'Inspect packets…' }).click();
  await expect(dialog()).toContainText('issuer fingerprint');
  await look('inspector');
  await button('Close', dialog()).click();
});

test('a folder goes to a group as one archive, and comes back', async () => {
  const { app } = shared;
  await app.menu('view:settings');
  await app.page.getByRole('tab', { name: 'Groups' }).click();
  await button('New group…').click();
  await dialog().getByRole('textbox', { name: 'Name' }).fill('Board');
  await pick('Bob', 'Members');
  await button('Save group').click();
  await expect(app.page.getByRole('list', { name: 'Groups' })).toContainText('Bob Baker');
  await look('groups');

  const folder = dirname(dirname(app.file('tree/papers/inner/a.txt', 'inside')));
  await app.drop(folder);
  await expect(button('Add Bob Baker')).toBeVisible();
  await pick('Board');
  await dialog().getByText('More options').click();
  await screenshot(app.page, 'files-encrypt-more');
  await button('Encrypt', dialog()).click();
  await expect(row('papers')).toContainText('Encrypted as papers.tar.gpg');
  const archive = await app.run('gpg', ['--batch', '-d', `${folder}.tar.gpg`]);
  expect((await app.run('tar', ['-t'], archive.stdoutBytes)).stdout).toContain('papers/inner/a.txt');
  await app.drop(`${folder}.tar.gpg`);
  await button('Keep both').click();
  await expect(row('papers')).toContainText('Decrypted as papers (2)');
  expect(readFileSync(`${folder} (2)/inner/a.txt`, 'utf8')).toBe('inside');
});

test('a large file shows speed and time left while the engine answers, and Cancel removes its output', async () => {
  const { app } = shared;
  const file = app.file('large/disk.img', randomBytes(2 ** 20));
  truncateSync(file, 50 * 2 ** 30);
  await app.menu('view:all');
  await app.drop(file, app.page.getByRole('treeitem', { name: /Bob Baker/ }).first());
  await expect(dialog().getByRole('list', { name: 'Chosen keys' })).toContainText('Bob Baker');
  await button('Encrypt', dialog()).click();
  await expect(row('disk.img')).toContainText(/of 53.7 GB · .*B\/s · .* left/);
  expect((await app.call('files.choices')).recentRecipients).toContain(bob);
  await screenshot(app.page, 'files-progress');
  await button('Cancel disk.img').click();
  await expect(row('disk.img')).toContainText('Cancelled');
  expect(namesBeside(file)).toEqual(['disk.img']);
});

test('the Notepad encrypts text, and opens a quoted mail', async () => {
  const { app } = shared;
  await app.menu('view:notepad');
  const text = app.page.getByRole('textbox', { name: 'Text' });
  await text.fill('Meet at noon. Grüße!');
  await button('Encrypt…').click();
  await button('Add Bob Baker').click();
  await dialog().getByText('Shows that it comes from you').click();
  await button('Encrypt', dialog()).click();
  await expect(text).toHaveValue(/BEGIN PGP MESSAGE/);
  const armored = await text.inputValue();
  const opened = await app.run('gpg', ['--batch', '-d'], armored);
  expect([opened.stdout, /Good signature/.test(opened.stderr)]).toEqual(['Meet at noon. Grüße!', true]);

  await text.fill(`Alice wrote:\n${armored.replace(/^/gm, '> ')}`);
  await button('Decrypt').click();
  await expect(text).toHaveValue('Meet at noon. Grüße!');
  const result = app.page.getByRole('list', { name: 'Result' });
  await expect(result).toContainText('Good signature');
  await look('notepad');
  await text.pressSequentially('x');
  await expect(result).toBeHidden();

  await text.fill(await app.gpg('-a', '--export', bob));
  await button('Import keys…').click();
  await expect(dialog()).toContainText('You already have everything');
  await button('Close', dialog()).click();
});

test('the tray encrypts, decrypts and signs the clipboard', async () => {
  const { app } = shared;
  await app.writeClipboard('the door code is 4711');
  await app.closeWindow();
  await app.clickTray('Encrypt Clipboard…');
  await app.mainWindow();
  await button('Encrypt', dialog()).click();
  await expect.poll(() => app.readClipboard()).toContain('BEGIN PGP MESSAGE');
  await app.clickTray('Decrypt or Verify Clipboard');
  const verdict = await app.pinentry();
  await expect(verdict.form).toContainText('Good signature from "Alice Archer');
  await verdict.confirm();
  expect(await app.readClipboard()).toBe('the door code is 4711');

  await app.clickTray('Sign Clipboard');
  await expect.poll(() => app.readClipboard()).toContain('BEGIN PGP SIGNED MESSAGE');
  await app.gpg('--verify', app.file('clipboard.asc', await app.readClipboard()));
});

test('what a crash leaves behind goes at the next start', async () => {
  const { app } = shared;
  const file = app.file('crash/disk.img', randomBytes(2 ** 20));
  truncateSync(file, 50 * 2 ** 30);
  await app.drop(file);
  await button('Encrypt', dialog()).click();
  await expect.poll(() => namesBeside(file).length).toBe(2);
  app.electron.process().kill('SIGKILL');
  await app.exit();
  expect([namesBeside(file).length, existsSync(`${file}.gpg`)]).toEqual([2, false]);
  await app.launch({ background: true });
  await expect.poll(() => namesBeside(file)).toEqual(['disk.img']);
});
