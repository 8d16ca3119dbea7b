import { makeSecrets, PASSPHRASES } from '../../support/secrets/copies';
import { expect, expectAccessible, screenshot, test } from '../support';

const [, ONE, TWO] = PASSPHRASES;

test('two copies of a secret are shown, tried and chosen between', async ({ app }) => {
  const { fingerprint, masterFile } = await makeSecrets();
  await app.cli('import-secret', app.file('clear.pgp', await masterFile('')));
  await app.cli('--yes', 'delete-secret-key', fingerprint);
  await app.cli('import-secret', app.file('one.pgp', await masterFile(ONE)));
  const page = await app.launch();
  const chooser = page.getByRole('dialog', { name: 'Other copies of a secret key' });
  const copy = (place: string) => chooser.getByRole('listitem').filter({ hasText: place });
  const go = (view: string) => page.getByRole('navigation').getByText(view).click();
  const places = async () => (await app.call('backup.copies')).map(({ place }) => place);
  const look = async (name: string) => {
    await screenshot(page, `copies-${name}`);
    await expectAccessible(page);
  };

  await test.step('an import', async () => {
    await app.drop(app.file('two.pgp', await masterFile(TWO)));
    await expect(page.getByRole('dialog')).toContainText('differs from the one here');
    await expect(page.getByRole('dialog')).not.toContainText('You already have everything');
    await look('import');
    await page.getByRole('button', { name: 'Compare copies…' }).click();
    await copy('Being imported')
      .getByRole('button', { name: /^Try passphrase/ })
      .click();
    await app.enterPassphrase(TWO);
    await expect(chooser).toContainText('This copy opens');
    await look('dialog');
    await copy('Being imported')
      .getByRole('button', { name: /^Use instead/ })
      .click();
    await app.enterPassphrase(TWO);
    await expect.poll(places).toEqual(['trash', 'trash']);
    await chooser.getByRole('button', { name: 'Close' }).last().click();
    await expect(page.getByRole('dialog')).toContainText('You have chosen');
    await page.getByRole('dialog').getByRole('button', { name: 'Close' }).last().click();
    await app.cli('--passphrase-file', app.file('two.txt', TWO), 'sign', '-b', app.file('letter', 'Hello'));
  });

  await test.step('the trash', async () => {
    await go('Settings');
    await page.getByRole('tab', { name: /trash/ }).click();
    await page
      .getByRole('button', { name: /^Restore Alice/ })
      .first()
      .click();
    await expect(chooser).toContainText('It stays in the trash');
    await look('not-restored');
    await chooser.getByRole('button', { name: 'Close' }).last().click();
    await expect(page.getByRole('button', { name: /^Restore Alice/ })).toHaveCount(2);
    await look('trash');
  });

  await test.step('Needs attention', async () => {
    await expect(
      app.cli('import-secret', app.file('three.pgp', await masterFile(PASSPHRASES[3]))),
    ).rejects.toThrow('not taken');
    await go('Needs attention');
    await expect(page.getByText('is set aside in restored/')).toBeVisible();
    await look('attention');
    await page.getByRole('button', { name: /^Review copies/ }).click();
    await copy('restored/')
      .getByRole('button', { name: /^Discard/ })
      .click();
    await expect.poll(places).toEqual(['trash', 'trash', 'trash']);
    await page
      .getByRole('button', { name: 'Dismiss message' })
      .evaluateAll((all) => all.forEach((one) => one.click()));
    await copy('without a passphrase')
      .getByRole('button', { name: /for good/ })
      .click();
    await page.getByRole('button', { name: 'Delete for good' }).click();
    await expect
      .poll(async () => (await app.call('attention.concerns')).filter((concern) => concern.copy))
      .toEqual([]);
  });
});
