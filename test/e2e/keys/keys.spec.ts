import { readFileSync, writeFileSync } from 'node:fs';
import { expect, expectAccessible, screenshot, shareApp, test } from '../support';

const PASSPHRASE = 'grove of seven quiet aspens';
let alice: string;
let bob: string;

test.describe.configure({ mode: 'serial' });
const shared = shareApp(async (app) => {
  alice = await app.generate('Alice Lindqvist <alice@example.org>', '', '--expire', '20d');
  bob = await app.generate('Bob Okafor <bob@example.org>');
  await app.launch();
  await app.resize(880, 560);
});

const page = () => shared.app.page;
const dialog = () => page().locator('.dialog').last();
const details = () => page().getByRole('region', { name: 'Details' });
const row = (key: string, kind = 'master') => page().locator(`[data-kind=${kind}][data-master="${key}"]`);
const button = (name: string | RegExp) => dialog().getByRole('button', { name, exact: true });
const master = async (key: string) =>
  (await shared.app.call('keyring.tree', { since: null })).masters.find((one) => one.fingerprint === key);
const properties = (fingerprint: string) => shared.app.call('keys.properties', { fingerprint });

/** In a window this small, messages would cover what is clicked next. */
async function dismissMessages() {
  const buttons = page().getByRole('button', { name: 'Dismiss message' });
  while ((await buttons.count()) > 0) await buttons.evaluateAll((all) => all.forEach((one) => one.click()));
}

async function act(target, ...path: string[]) {
  await dismissMessages();
  await target.click({ button: 'right', position: { x: 60, y: 10 } });
  for (const name of path) await page().getByRole('menuitem', { name, exact: true }).click();
}

async function choose(label: string, option: string) {
  await dialog().getByRole('button', { name: label }).click();
  await page().getByRole('option', { name: option }).click();
}

async function look(name: string) {
  await dismissMessages();
  await screenshot(page(), `keys-${name}`);
  await expectAccessible(page());
}

async function submit(name: string) {
  await button(name).click();
  await expect(page().locator('.dialog')).toHaveCount(0);
}

test('expiry, a subkey and a user ID', async () => {
  await act(row(alice), 'Change expiry…');
  await choose('Expires', 'On a date');
  await dialog().getByLabel('Expiry date').fill('2001-01-01');
  await button('Change expiry').click();
  await expect(dialog().getByRole('alert')).toContainText('not in the future');
  await look('expiry');
  await dialog().getByLabel('Expiry date').fill('2090-01-01');
  await submit('Change expiry');
  const expires = '2090-01-01T00:00:00Z';
  expect(await master(alice)).toMatchObject({ expires, subkeys: [{ expires }] });

  await act(row(alice), 'Add', 'Subkey…');
  await dialog().getByText('Authenticate').click();
  await dialog().getByLabel('Usage tag').fill('ssh-client');
  await look('subkey');
  await submit('Add subkey');
  await expect(row(alice, 'subkey').last()).toContainText(/<->ed25519 auth.*ssh-client/);

  await act(row(alice), 'Add', 'User ID…');
  await dialog().getByLabel('Email address').fill('alice@work.example.org');
  await submit('Add user ID');
  await act(row(alice, 'userId').filter({ hasText: 'work' }), 'Make primary');
  await expect(row(alice)).toContainText('alice@work.example.org');
  await act(row(alice, 'userId').filter({ hasText: 'work' }), 'Revoke user ID…');
  await submit('Revoke user ID');
  await expect(row(alice)).toContainText('alice@example.org');
});

test('creating and exporting, with the advanced options', async () => {
  const { app } = shared;
  await app.menu('new-key');
  await dialog().getByLabel('Name', { exact: true }).fill('Carol');
  await dialog().getByText('Advanced').click();
  await dialog().getByText('Sign with a subkey').click();
  await choose('Algorithm', 'NIST P-384');
  await look('create');
  await button('Create key').click();
  await app.enterPassphrase(PASSPHRASE);
  await expect(details().getByRole('heading', { level: 2 })).toHaveText('Carol');

  await act(page().locator('[data-kind=master]', { hasText: 'Carol' }), 'Export…');
  await dialog().getByText('Secret subkeys only').click();
  await screenshot(page(), 'keys-export');
  await app.answerSaveDialog(app.file('carol.asc'));
  await submit('Save as…');
  const packets = await app.gpg('--no-autostart', '--list-packets', app.file('carol.asc'));
  expect(packets.match(/gnu-dummy|secret sub key|nistp384/g)).toEqual([
    'nistp384',
    'gnu-dummy',
    ...Array(2).fill(['secret sub key', 'nistp384']).flat(),
  ]);
});

test('preferences, a notation, a photo and a revoker show in the details', async () => {
  const { app } = shared;
  await act(row(alice), 'Advanced', 'Edit preferences…');
  await button('Move AES up').click();
  await button('Remove SHA224').click();
  await look('preferences');
  await submit('Save preferences');
  await expect(details()).toContainText('AES256, AES, AES192');

  await act(row(alice), 'Add', 'Notation…');
  await dialog().getByLabel('Name').fill('proof@example.org');
  await dialog().getByLabel('Value').fill('<b>https://example.org/alice</b>');
  await submit('Add notation');
  await expect(details()).toContainText('<b>https://example.org/alice</b>');

  const jpeg = await page().screenshot({
    type: 'jpeg',
    clip: { x: 0, y: 0, width: 120, height: 144 },
    caret: 'initial',
  });
  await app.answerOpenDialog(app.file('me.jpg', jpeg));
  await act(row(alice), 'Add', 'Photo…');
  await expect(details().getByRole('img', { name: /photo 1/ })).toHaveJSProperty('naturalWidth', 120);

  await act(row(alice), 'Add', 'Designated revoker…');
  await dialog().getByRole('combobox').fill('Bob');
  await page().getByRole('option', { name: /Bob/ }).click();
  await screenshot(page(), 'keys-revoker');
  await submit('Appoint');
  await expect(details()).toContainText(/Designated revoker.*Bob Okafor/);
  await details().getByRole('heading', { name: 'Preferences' }).scrollIntoViewIfNeeded();
  await look('details');
  await details().getByRole('button', { name: 'Remove proof@example.org' }).click();
  await expect(details()).not.toContainText('proof@');
});

test('a trust signature is made and revoked, and a revocation is undone', async () => {
  await act(row(bob), 'Certify…');
  await dialog().getByText('I compared this fingerprint').click();
  await dialog().getByText('Advanced').click();
  await choose('Make it an introducer', 'With full trust');
  await dialog().getByLabel('Only for the domain').fill('example.org');
  await look('certify');
  await submit('Certify');
  await expect(row(bob)).toContainText('(0)');
  await dismissMessages();
  await details().getByRole('button', { name: 'Revoke…' }).click();
  await submit('Revoke certification');
  await expect(row(bob)).toContainText('(∞)');

  await act(row(bob), 'Revoke key…');
  await look('revoke');
  await submit('Revoke key');
  await expect(row(bob)).toContainText('[Revoked]');
  await page().getByRole('button', { name: 'Undo' }).last().click();
  await expect(row(bob)).not.toContainText('[Revoked]');
});

test('deleting a secret key offers a backup, and both the paper and the trash bring it back', async () => {
  const { app } = shared;
  const sheet = app.file('sheet.txt');
  await act(row(bob), 'Set passphrase…');
  await app.enterPassphrase(PASSPHRASE);
  await expect.poll(async () => (await master(bob)).unprotected).toBeUndefined();
  await row(bob).click();
  await page().keyboard.press('Delete');
  await expect(dialog()).toContainText('Bob Okafor has no backup');
  await look('delete');
  await button('Back up…').click();
  await dialog().getByText('The paper backup as a text file').click();
  await look('backup');
  await app.answerSaveDialog(sheet);
  await button('Save as…').click();
  await expect(dialog()).toContainText('Bob Okafor was backed up on');
  await submit('Delete');
  await expect(row(bob)).toHaveCount(0);

  const text = readFileSync(sheet, 'utf8');
  writeFileSync(sheet, text.replace(/^002: .*\n/m, ''));
  await page().getByRole('button', { name: 'Import' }).click();
  await page().getByRole('menuitem', { name: 'Paper backup…' }).click();
  await app.answerOpenDialog(sheet);
  await button('Choose file…').click();
  await expect(dialog().getByRole('alert')).toContainText('Line 002 is missing.');
  await look('paper');
  writeFileSync(sheet, text);
  await button('Read sheet.txt again').click();
  await submit('Close');
  expect(await master(bob)).toMatchObject({ secret: 'present', ownertrust: 'unknown' });

  await app.menu('view:settings');
  await page().getByRole('tab', { name: /trash/ }).click();
  const restore = page().getByRole('button', { name: /^Restore Bob/ });
  await expect(restore).toBeVisible();
  await look('trash');
  await restore.click();
  await expect(page().getByText('The trash is empty')).toBeVisible();
  expect((await master(bob)).ownertrust).toBe('ultimate');
});

test('a backup of everything brings back a key that was deleted for good', async () => {
  const { app } = shared;
  const file = app.file('backup.pgp');
  await app.menu('back-up');
  await app.answerSaveDialog(file);
  await button('Save as…').click();
  await app.enterPassphrase(PASSPHRASE);
  await expect(page().getByText('Saved backup.pgp')).toBeVisible();
  expect((await properties(alice)).backup).toMatchObject({ last: { kind: 'home' }, missing: [] });

  await app.call('keys.delete', { fingerprints: [alice] });
  await dismissMessages();
  await page().getByRole('button', { name: 'Empty trash…' }).click();
  await expect(dialog()).toContainText('1 secret key');
  await submit('Delete for good');
  await app.menu('restore');
  await app.answerOpenDialog(file);
  await button('Choose backup…').click();
  await app.enterPassphrase(PASSPHRASE);
  await expect(dialog()).toContainText('New keys1');
  await screenshot(page(), 'keys-restored');
  expect(await master(alice)).toMatchObject({ secret: 'present', ownertrust: 'ultimate' });
});
