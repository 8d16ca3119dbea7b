// A new user's first hour, in one sitting. It also runs against the packaged app.
import { randomBytes } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { expect, screenshot, shareApp, test } from '../support';

const DEBIAN_KEYRING = '/usr/share/keyrings/debian-keyring.gpg';
/** A Debian key that never expires and has certified many others. */
const SIGNER = 'FD9CE2D8D7754B78AB279BBD2C3B436FEAC68101';
const PASSPHRASE = 'grove of seven quiet aspens';
const YEAR = 365.25 * 86_400_000;

test.describe.configure({ mode: 'serial' });
const shared = shareApp((app) => app.launch());
let own: string;

const tree = async () => JSON.parse(await shared.app.cli('show', '--json'));
const dialog = () => shared.app.page.getByRole('dialog');
const details = () => shared.app.page.getByLabel('Details', { exact: true });
const masterRows = () => shared.app.page.locator('[role=treeitem][data-kind=master]');

async function find(fingerprint: string) {
  const { page } = shared.app;
  await page.getByRole('searchbox', { name: 'Search keys' }).fill(fingerprint);
  await expect(masterRows()).toHaveCount(1);
  return page.locator(`[data-kind=master][data-master="${fingerprint}"]`);
}

test('1. creates a key, with the passphrase given in the pinentry', async () => {
  const { app } = shared;
  await app.page.getByRole('button', { name: /Create a key/ }).click();
  await dialog().getByLabel('Name', { exact: true }).fill('Alice Lindqvist');
  await dialog().getByLabel('Email address').fill('alice@example.org');
  await dialog().getByRole('button', { name: 'Create key' }).click();
  await app.enterPassphrase(PASSPHRASE);
  await expect(masterRows()).toContainText(['Working key']);

  const { workingKey, masters } = await tree();
  own = workingKey;
  expect(masters).toMatchObject([
    {
      fingerprint: own,
      version: 4,
      algorithm: 'ed25519',
      secret: 'present',
      subkeys: [{ algorithm: 'cv25519' }],
    },
  ]);
  expect((Date.parse(masters[0].expires) - Date.now()) / YEAR).toBeCloseTo(2, 1);
  const { revocationCertificate } = await app.call('keyring.details', { fingerprint: own });
  expect(readFileSync(revocationCertificate, 'utf8')).toContain('BEGIN PGP PUBLIC KEY BLOCK');
});

test('2. imports a dropped keyring of 905 keys, with a preview and progress', async () => {
  const { app } = shared;
  test.slow();
  await app.drop(DEBIAN_KEYRING);
  await expect(dialog().getByRole('list', { name: 'Counts' })).toContainText('905 New', { timeout: 200_000 });
  await dialog().getByRole('button', { name: 'Import 905 keys' }).click();
  await expect(dialog().getByRole('progressbar')).toBeVisible();
  await app.page.keyboard.press('Shift+Tab');
  await expect(
    dialog().getByRole('button', { name: 'Cancel' }),
    'the window answers meanwhile',
  ).toBeFocused();
  await expect(dialog()).toContainText('Imported 905 keys', { timeout: 200_000 });
  await dialog().getByRole('button', { name: 'Done' }).click();
  await expect(masterRows().first()).toHaveAttribute('aria-setsize', '906');
});

test('3. shows user IDs, subkeys, arrows, tags and badges; search filters; details follow', async () => {
  const { page } = shared.app;
  const { masters } = await tree();
  const short = masters.filter((master) => master.userIds.length + master.subkeys.length < 10);

  await expect(await find(short.find((master) => master.expired).fingerprint)).toContainText('[Expired]');
  await find(short.find((master) => master.subkeys.some((subkey) => subkey.revoked)).fingerprint);
  await expect(page.locator('[data-kind=subkey]', { hasText: '[Revoked]' }).first()).toBeVisible();
  await find(short.find((master) => master.subkeys.some((subkey) => subkey.link === 'cross')).fingerprint);
  await expect(
    page
      .getByRole('tree')
      .getByRole('img', { name: /signed back/ })
      .first(),
  ).toBeVisible();

  await page.getByRole('searchbox', { name: 'Search keys' }).clear();
  await page.keyboard.type('lindqvist alice');
  await expect(page.getByRole('treeitem')).toContainText([
    /Alice Lindqvist.*\(0\)/,
    /alice@example.org.*\(0\)/,
    'cv25519',
  ]);
  await masterRows().click();
  await expect(details()).toContainText(own.slice(-4));
});

test('4. a certified key turns (0) and the keys it signed turn (1), with the chain behind the badge', async () => {
  const { app } = shared;
  const signer = await find(SIGNER);
  await expect(signer).toContainText('(∞)');
  await signer.click();
  await details().getByRole('button', { name: 'Certify…' }).click();
  await dialog().getByText('I compared this fingerprint').click();
  await app.clickTray('Forget passphrases');
  await dialog().getByRole('button', { name: 'Certify', exact: true }).click();
  await app.enterPassphrase(PASSPHRASE);
  await expect(signer).toContainText('(0)');

  const { masters } = await tree();
  const signed = masters.filter((master) => master.userIds.some((userId) => userId.nestLevel === 1));
  expect(signed.length).toBeGreaterThan(10);
  await (await find(signed[0].fingerprint)).getByRole('button', { name: 'Nest level 1' }).click();
  const signerName = masters.find((master) => master.fingerprint === SIGNER).userIds[0].text.split(' ')[0];
  const chain = app.page.getByRole('dialog', { name: 'Nest level' }).getByRole('listitem');
  await expect(chain).toContainText(['Alice Lindqvist', signerName, /./]);
  await screenshot(app.page, 'journey-chain');
  await app.page.keyboard.press('Escape');
});

test('5. encrypts a dropped file for gpg, and decrypts one from gpg', async () => {
  const { app } = shared;
  const data = randomBytes(100_000);
  const row = (name: string) =>
    app.page.getByRole('list', { name: 'Files' }).locator('> li', { hasText: name }).first();
  await app.gpg(
    '--passphrase=',
    '--quick-generate-key',
    'Bruno Okafor <bruno@example.org>',
    'future-default',
  );
  await app.gpg('--import', app.file('alice.asc', await app.cli('export-public', own)));
  await app.cli('import-public', app.file('bruno.asc', await app.gpg('--armor', '--export', 'bruno@')));
  await find(/^fpr:+(\w+)/m.exec(await app.gpg('--with-colons', '-k', 'bruno@'))[1]);

  const report = app.file('out/report.bin', data);
  await app.drop(report, app.page.getByRole('navigation'));
  await dialog().getByRole('combobox', { name: 'Recipients' }).fill('bruno@example.org');
  await app.page.getByRole('option', { name: /Bruno Okafor/ }).click();
  await dialog().getByRole('button', { name: 'Encrypt anyway' }).click();
  await expect(row('report.bin')).toContainText('Encrypted as report.bin.gpg');
  expect((await app.run('gpg', ['--batch', '--decrypt', `${report}.gpg`])).stdoutBytes.equals(data)).toBe(
    true,
  );

  const reply = app.file('in/reply.bin');
  await app.gpg('--trust-model=always', '-r', own, '-o', `${reply}.gpg`, '--encrypt', report);
  await app.clickTray('Forget passphrases');
  await app.drop(`${reply}.gpg`);
  for (const wrong of ['one', 'two', 'three']) await app.enterPassphrase(wrong);
  await expect(row('reply.bin.gpg')).toContainText('Wrong passphrase');
  await app.drop(`${reply}.gpg`);
  await (await app.pinentry()).cancel();
  await expect(row('reply.bin.gpg')).toContainText('Cancelled');
  expect(readdirSync(dirname(reply))).toEqual(['reply.bin.gpg']);

  await app.drop(`${reply}.gpg`);
  await app.enterPassphrase(PASSPHRASE);
  await expect(row('reply.bin.gpg')).toContainText('Decrypted as reply.bin');
  expect(readFileSync(reply).equals(data)).toBe(true);
});

test('6. stays in the tray, takes files from a second launch, quits, and has everything on the next start', async () => {
  const { app } = shared;
  await app.closeWindow();
  await expect.poll(() => app.trayLabels()).toContain('1 key unlocked');
  await app.clickTray('Forget passphrases');
  await expect.poll(() => app.trayLabels()).toContain('All keys locked');
  await app.clickTray('Open Keygrove');
  await app.mainWindow();

  await app.closeWindow();
  await app.cli(app.file('alice.asc', await app.cli('export-public', own)));
  await app.mainWindow();
  await expect(dialog()).toContainText('You already have everything in alice.asc');

  await app.clickTray('Quit Keygrove');
  expect(await app.exit()).toBe(0);
  await app.launch();
  await expect(masterRows().first()).toHaveAttribute('aria-setsize', '907');
  await expect(await find(own)).toContainText('Working key');
  await expect(await find(SIGNER)).toContainText('(0)');
});
