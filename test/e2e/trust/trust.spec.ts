import { readFileSync } from 'node:fs';
import { keyringOf, TestKey } from '../../support/web';
import { expect, expectAccessible, screenshot, test } from '../support';
import { row } from '../support/sample-keys';

test('validity follows ownertrust and the trust model, and explains itself', async ({ app }) => {
  const [me, ann, ben, carl] = await Promise.all(
    ['Me', 'Ann', 'Ben', 'Carl'].map((name) => TestKey.make(`${name} <${name.toLowerCase()}@example.org>`)),
  );
  const twin = await TestKey.make('Karl <carl@example.org>');
  for (const signer of [ann, ben]) await me.certify(signer).then(() => signer.certify(carl));
  await app.cli('import-public', app.file('web.gpg', keyringOf([me, ann, ben, carl, twin])));
  const page = await app.launch();
  const details = page.getByRole('region', { name: 'Details' });
  const choose = async (field: RegExp, option: RegExp) => {
    await page.getByRole('button', { name: field }).click();
    await page.getByRole('option', { name: option }).click();
  };
  const go = (view: string) => page.getByRole('navigation').getByText(view).click();

  await test.step('ownertrust, set here or on the command line', async () => {
    await row(page, 'master', 'Me').click();
    await choose(/Ownertrust/, /^Ultimate/);
    await page.getByRole('button', { name: 'Trust ultimately' }).click();
    await expect(row(page, 'master', 'Ann')).toContainText('Full');
    await row(page, 'master', 'Ann').click();
    await choose(/Ownertrust/, /^Marginal/);
    await app.cli('trust', 'ben@example.org', 'marginal');
    await row(page, 'master', 'Carl')
      .first()
      .getByRole('button', { name: /Marginal/i })
      .click();
    await expect(page.getByRole('dialog', { name: 'Validity' })).toContainText(
      '2 of 3 marginally trusted signers: Ann',
    );
    await screenshot(page, 'trust-reason');
    await expectAccessible(page);
    await page.keyboard.press('Escape');
  });

  await test.step('settings', async () => {
    await go('Settings');
    await page.getByRole('tab', { name: 'Trust' }).click();
    await page.getByRole('textbox', { name: 'Marginally trusted signers needed' }).fill('2');
    await page.keyboard.press('Enter');
    await expect.poll(() => app.cli('explain', carl.fingerprint)).toContain('validity full');
    await app.answerSaveDialog(app.file('ownertrust.txt'));
    await page.getByRole('button', { name: 'Export…' }).click();
    await expect(page.getByText('Saved ownertrust.txt')).toBeVisible();
    expect(readFileSync(app.file('ownertrust.txt'), 'utf8')).toContain(`${ann.fingerprint}:4:`);
    await screenshot(page, 'trust-settings');
    await choose(/Trust model/, /^First use \(tofu\)/);
  });

  await test.step('two keys for one address', async () => {
    await go('All keys');
    await expect(row(page, 'master', 'Karl')).toContainText('Conflict');
    await row(page, 'master', 'Karl').click();
    await expect(details).toContainText('2 keys claim carl@example.org');
    await screenshot(page, 'trust-conflict');
    await details.getByRole('button', { name: 'Resolve…' }).click();
    await page.getByRole('dialog').getByText(/^Carl/).click();
    await screenshot(page, 'trust-resolve');
    await page.getByRole('button', { name: 'Mark as genuine' }).click();
    await expect(row(page, 'master', 'Karl')).toContainText('Never');
    await expect(row(page, 'master', 'Carl').first()).toContainText('Full');
  });
});

test('Needs attention lists each concern, the tray warns, and one click remedies it', async ({ app }) => {
  const none = app.passphraseFlag('');
  const alice = await app.cli('generate', 'Alice <alice@example.org>', '--expire', '5d', none);
  await app.cli('trust', alice, 'unknown');
  await app.cli('ghost', 'add', 'Dave <dave@example.org>');
  await app.cli('import-public', app.file('dave.gpg', (await TestKey.make('Dave <dave@example.org>')).bytes));
  await app.run('ssh-keygen', ['-q', '-t', 'ed25519', '-N', '', '-C', 'laptop', '-f', app.file('id')]);
  await app.cli('import-secret', app.file('id'));
  const page = await app.launch();
  const remedy = (name: RegExp) => page.getByRole('button', { name });

  await app.clickTray('Alice: expires in 5 days');
  await expect(page.getByRole('navigation')).toContainText('Needs attention 6');
  await expect(page.getByRole('list', { name: 'Expiry' })).toContainText('The key expires in 5 days');
  await screenshot(page, 'attention');
  await expectAccessible(page);

  await remedy(/^Extend by two years/).click();
  await expect.poll(() => app.trayLabels()).not.toContain('Alice: expires in 5 days');
  await remedy(/^This is my key/).click();
  for (const owner of [/^Set a passphrase: Alice/, /^Set a passphrase: laptop/]) {
    await remedy(owner).click();
    await app.enterPassphrase('a long enough passphrase 7');
    await expect(remedy(owner)).toHaveCount(0);
  }
  await expect(page.getByRole('navigation')).toContainText('Needs attention 2');
  await remedy(/^Certify: Dave/).click();
  await expect(page.getByRole('dialog')).toContainText('dave@example.org');
  await page.keyboard.press('Escape');
  await remedy(/^Back up: Alice/).click();
  await expect(page.getByRole('dialog')).toContainText(/back up/i);
  await page.keyboard.press('Escape');

  await app.cli('mark-backed-up', alice);
  await app.cli('ghost', 'remove', 'Dave <dave@example.org>', '--yes');
  await expect(page.getByText('Nothing needs attention')).toBeVisible();
  await screenshot(page, 'attention-empty');
});
