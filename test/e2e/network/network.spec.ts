import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Gpg } from '../../support/gpg';
import {
  closedPort,
  nameProxy,
  serveFolder,
  startOnak,
  startVks,
  testCertificate,
} from '../../support/servers';
import { cleanUp } from '../../support/temp';
import { expect, screenshot, test } from '../support';
import { act, inspect } from '../support/steps';

test.afterEach(cleanUp);

test('looks up, refreshes and publishes, and goes online only when asked', async ({ app }) => {
  const tls = testCertificate();
  const [onak, gpg] = [await startOnak(), new Gpg()];
  const alice = await gpg.generate('Alice Example <alice@example.org>');
  const carol = await gpg.generate('Carol Example <carol@example.org>');
  const dave = await gpg.generate('Dave Example <dave@example.org>');
  await gpg.ok(['--quick-sign-key', carol]);
  onak.add((await gpg.ok(['--export', carol, dave])).bytes);
  const offline = `hkp://127.0.0.1:${await closedPort()}`;
  await app.cli(
    'network-settings',
    '--keyserver',
    offline,
    '--no-wkd',
    '--proxy',
    'none',
    '--ca-file',
    tls.file,
  );
  await app.cli(
    'import-secret',
    app.file('alice.pgp', (await gpg.ok(['--export-secret-keys', alice])).bytes),
  );
  const page = await app.launch();
  const dialog = page.getByRole('dialog').last();
  const search = async (text: string) => {
    await dialog.getByRole('textbox').fill(text);
    await page.keyboard.press('Enter');
  };

  await app.menu('look-up');
  await search('Example');
  await expect(dialog.getByRole('alert')).toContainText('offline');
  await screenshot(page, 'look-up-offline');
  await app.call('network.changeSettings', { keyserver: onak.hkp });
  await search('nobody@example.org');
  await expect(dialog).toContainText('No key for nobody@example.org was found');
  await screenshot(page, 'look-up-missing');
  await search('Example');
  const found = dialog.getByRole('listitem').filter({ hasText: 'Carol' });
  await expect(found.getByRole('img', { name: 'Nest level 0' })).toBeVisible();
  await expect(dialog.getByRole('button', { name: 'Import keys' })).toBeDisabled();
  await found.locator('label').click();
  await inspect(page, 'look-up');
  await dialog.getByRole('button', { name: 'Import 1 key' }).click();
  await page.getByText(`Keyserver ${onak.host}`, { exact: true }).scrollIntoViewIfNeeded();
  await expect(page.getByRole('treeitem', { name: 'Dave' })).toHaveCount(0);
  await screenshot(page, 'origin');

  const requests = onak.asked.length;
  await app.drop(app.file('note.txt', 'hello'));
  await page.getByRole('combobox').first().fill('dave@example.org');
  const offer = page.getByRole('button', { name: 'Look up online…' });
  await expect(offer).toBeVisible();
  await screenshot(page, 'look-up-offer');
  expect(onak.asked).toHaveLength(requests);
  await offer.click();
  await dialog.getByRole('button', { name: 'Import 1 key' }).click();
  await expect(offer).toHaveCount(0);
  await expect(dialog).toContainText('Dave Example');
  await dialog.getByRole('button', { name: 'Cancel' }).click();

  await gpg.import(
    readFileSync(join(gpg.home, 'openpgp-revocs.d', `${dave}.rev`), 'utf8').replace(':---', '---'),
  );
  await gpg.ok(['--quick-add-key', carol, 'ed25519', 'sign']);
  onak.add((await gpg.ok(['--export', carol, dave])).bytes);
  await app.menu('view:settings');
  await page.getByRole('tab', { name: 'Network' }).click();
  await page.getByRole('button', { name: 'Refresh now' }).click();
  await expect(dialog).toContainText(/Dave.*Key revoked.*Carol.*New subkey/);
  await inspect(page, 'refresh');
  await dialog.getByRole('button', { name: 'Done' }).click();

  const vks = await startVks({ fingerprint: alice, address: 'alice@example.org' }, tls);
  const field = page.getByRole('textbox', { name: 'Keyserver' });
  await field.fill('not a server');
  await field.press('Enter');
  await expect(page.getByText('is not a keyserver')).toBeVisible();
  await field.fill(vks.vks);
  await field.press('Enter');
  await expect.poll(async () => (await app.call('network.settings')).keyserver).toBe(vks.vks);
  await inspect(page, 'network-settings');
  await app.menu('view:all');
  await act(page, 'Alice Example', 'Publish on the keyserver…');
  await expect(dialog).toContainText('cannot be taken back');
  await inspect(page, 'publish');
  expect(vks.asked).toEqual([]);
  await dialog.getByRole('button', { name: 'Publish 1 key' }).click();
  await dialog.getByRole('button', { name: 'Send confirmation mail' }).click();
  await expect(dialog).toContainText('Check your mail');
  await inspect(page, 'publish-verify');
});

test('exports a Web Key Directory, and periodic refresh finds a revocation', async ({ app }) => {
  const tls = testCertificate('team.invalid');
  const site = app.folder('site');
  const proxy = await nameProxy({ 'team.invalid': (await serveFolder(site, tls)).port });
  const gpg = new Gpg();
  const ben = await gpg.generate('Ben Example <ben@team.invalid>');
  await app.generate('Ann Example <ann@team.invalid>');
  await app.cli('import-public', app.file('ben.pgp', (await gpg.ok(['--export'])).bytes));
  await app.cli(
    'network-settings',
    '--keyserver',
    'keys.invalid',
    '--proxy',
    proxy.url,
    '--ca-file',
    tls.file,
  );
  const page = await app.launch();
  await app.resize(880, 560);
  await app.menu('view:settings');
  await page.getByRole('tab', { name: 'Network' }).click();
  await page.getByRole('button', { name: 'Export…' }).click();
  await expect(page.getByRole('dialog').getByRole('listitem')).toHaveCount(2);
  await inspect(page, 'wkd-export');
  await app.answerOpenDialog(site);
  await page.getByRole('button', { name: 'Export to folder…' }).click();
  await expect(page.getByText('Exported keys for 1 address')).toBeVisible();
  expect(readdirSync(join(site, '.well-known/openpgpkey/hu'))).toHaveLength(1);
  const { keys } = await app.call('network.lookUp', { query: 'ann@team.invalid' });
  expect(keys).toMatchObject([{ status: 'unchanged', origin: { kind: 'wkd' } }]);

  const onak = await startOnak();
  await gpg.import(
    readFileSync(join(gpg.home, 'openpgp-revocs.d', `${ben}.rev`), 'utf8').replace(':---', '---'),
  );
  onak.add((await gpg.ok(['--export'])).bytes);
  await app.call('network.changeSettings', { keyserver: onak.hkp, proxy: 'none', wkd: false });
  await page.getByRole('button', { name: 'Never Refresh keys' }).click();
  expect(onak.asked).toEqual([]);
  await page.getByRole('option', { name: 'Every week' }).click();
  await expect(page.getByText('ben@team.invalid>: Key revoked')).toBeVisible();
  await screenshot(page, 'periodic');
});
