import { copyFileSync, readFileSync, watch, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { App, expect, test } from '../support';
import { filesPage, namesBeside } from '../support/files-page';

const PASSPHRASE = 'backup words 9';

/** A backup of another home, alone in a folder of `app`. */
async function backupFor(app: App, name: string) {
  const other = new App();
  const path = app.file(`stick/${name}`);
  const fingerprint = await other.generate('Alice Archer <alice@example.org>');
  await other.cli('backup', path, other.passphraseFlag(PASSPHRASE));
  other.remove();
  return { path, fingerprint };
}

test('a backup dropped on the first-run screen is restored with one passphrase, and nothing is written', async ({
  app,
}) => {
  const { dialog, button, row, summary, look } = filesPage({ app }, 'restore');
  const { path, fingerprint } = await backupFor(app, 'keygrove-backup.tar.pgp');
  await app.launch();
  await expect(app.page.getByRole('button', { name: 'Restore a backup' })).toBeVisible();
  await look('first-run');
  const touched = [];
  const watcher = watch(dirname(path), (_, name) => touched.push(name));
  await app.drop(path);
  await app.enterPassphrase(PASSPHRASE);
  await expect(dialog()).toContainText('keygrove-backup.tar.pgp is a Keygrove backup');
  await look('offer');
  await button('Cancel', dialog()).click();
  await expect(summary()).toHaveText('1 to decide');
  await look('row');
  expect(await app.cli('show')).not.toContain('Alice');

  await button('Restore…', row('keygrove-backup')).click();
  await button('Restore', dialog()).click();
  await expect(app.page.getByRole('dialog', { name: 'Backup restored', exact: true })).toBeVisible();
  await look('report');
  await button('Show the keys').click();
  await expect(app.page.getByRole('treeitem', { name: /Alice Archer/ }).first()).toBeVisible();
  await app.menu('view:files');
  await expect(row('keygrove-backup')).toContainText('Restored: 1 new key');
  watcher.close();
  expect([touched, namesBeside(path)]).toEqual([[], ['keygrove-backup.tar.pgp']]);
  expect(await app.cli('export-secret', fingerprint)).toContain('PRIVATE KEY BLOCK');
});

test('a renamed backup offers Restore when it is opened, imported or chosen on the first run', async ({
  app,
}) => {
  const { dialog, button, row } = filesPage({ app }, 'restore');
  const { path } = await backupFor(app, 'holiday.jpg');
  const [imported, damaged] = [app.file('stick/keys.gpg'), app.file('stick/damaged')];
  copyFileSync(path, imported);
  const bytes = readFileSync(path);
  bytes[bytes.length - 5] ^= 1;
  writeFileSync(damaged, bytes);

  await app.launch({ files: [path] });
  await app.enterPassphrase(PASSPHRASE);
  await expect(dialog()).toContainText('holiday.jpg is a Keygrove backup');
  await app.clickTray('Forget passphrases');
  await button('Cancel', dialog()).click();
  await button('Restore…', row('holiday')).click();
  await button('Restore', dialog()).click();
  await (await app.pinentry()).cancel();
  await button('Cancel', dialog()).click();

  await app.answerOpenDialog(imported);
  await app.menu('import');
  await app.enterPassphrase(PASSPHRASE);
  await expect(dialog()).toContainText('keys.gpg is a Keygrove backup');
  await button('Cancel', dialog()).click();

  await app.menu('view:all');
  await app.page.getByRole('button', { name: 'Restore a backup' }).click();
  for (const [file, outcome] of [
    [damaged, 'integrity check failed'],
    [path, 'Backup restored'],
  ]) {
    await app.answerOpenDialog(file);
    await button('Choose backup…').click();
    await app.enterPassphrase(PASSPHRASE);
    await expect(dialog()).toContainText(outcome);
  }
  expect(namesBeside(path)).toEqual(['damaged', 'holiday.jpg', 'keys.gpg']);
});

test('a restore that meets another copy of a secret says so, and is not plainly done', async ({ app }) => {
  const { dialog, button, row, summary, look } = filesPage({ app }, 'restore');
  const fingerprint = await app.generate('Alice Archer <alice@example.org>', 'at home 1');
  const other = new App();
  await other.cli('import-secret', app.file('alice.asc', await app.cli('export-secret', fingerprint)));
  await other.launch();
  const changed = other.call('keys.changePassphrase', { fingerprint });
  await other.enterPassphrase('at home 1');
  await other.enterPassphrase('another one elsewhere 2');
  await changed;
  const path = app.file('stick/backup.tar.pgp');
  await other.cli('backup', path, other.passphraseFlag(PASSPHRASE));
  await other.dispose();

  await app.launch({ files: [path] });
  await app.enterPassphrase(PASSPHRASE);
  await button('Restore', dialog()).click();
  await expect(dialog().getByRole('heading')).toHaveText('Backup restored, in part');
  await expect(button('Compare copies…')).toBeVisible();
  await look('differing');
  await button('Close', dialog()).click();
  await expect(row('backup.tar.pgp')).toContainText('Both copies are kept');
  await expect(summary()).toHaveText('1 with warnings');
});

test('a decrypted key file says that it holds a secret, and offers the import', async ({ app }) => {
  const { dialog, button, row, summary, look } = filesPage({ app }, 'restore');
  const other = new App();
  await other.generate('Alice Archer <alice@example.org>');
  const secret = other.file('keys', await other.cli('export-secret', 'alice@example.org'));
  const path = app.file('stick/keys.gpg');
  await other.cli('encrypt', '-c', '--yes', '-o', path, secret, other.passphraseFlag(PASSPHRASE));
  other.remove();
  await app.launch();
  await app.drop(path);
  await app.enterPassphrase(PASSPHRASE);
  await expect(row('keys.gpg')).toContainText('keys holds a secret key. Nothing was imported.');
  await expect(summary()).toHaveText('1 with warnings');
  await look('decrypted-keys');
  await button('Import…', row('keys.gpg')).click();
  await expect(dialog()).toContainText('Alice Archer');
});
