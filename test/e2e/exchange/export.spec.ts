import { chmodSync, readFileSync, statSync } from 'node:fs';
import { expect, expectAccessible, screenshot, test } from '../support';
import { row } from '../support/sample-keys';

const PASSPHRASE = 'grove of seven quiet aspens';

test('exports over earlier files give what was asked, and keep what the keyring lacks', async ({ app }) => {
  const alice = await app.generate('Alice Lindqvist <alice@example.org>');
  const [whole, pem, tied] = [app.file('alice.asc'), app.file('tor.pem'), app.file('id_tor')];
  const passphrase = app.file('passphrase', PASSPHRASE);
  await app.cli('add-subkey', alice, '--algo', 'rsa2048', '--usage', 'auth', '--tag', 'tor');
  await app.cli('export-secret', alice, '-o', whole, `tor=${pem}`, `tor=${tied}`);
  await app.cli('passwd', alice, '--new-passphrase-file', passphrase);
  await app.cli('ties', 'add', '--secret', `tor=${tied}`);
  const [clearKey, clearPem] = [readFileSync(whole), readFileSync(pem)];
  const page = await app.launch();
  const dialog = page.getByRole('dialog');
  const exportFrom = async (target: ReturnType<typeof row>) => {
    await target.click({ button: 'right', position: { x: 60, y: 10 } });
    await page
      .getByRole('menuitem', { name: /^Export/ })
      .first()
      .click();
  };

  await test.step('legacy protection is pointed out, and a clear file is not taken for it', async () => {
    await exportFrom(row(page, 'subkey', 'tor'));
    await dialog.getByText('Private key').click();
    await expect(dialog).not.toContainText('protects the passphrase poorly');
    await dialog.getByRole('button', { name: 'Format' }).click();
    await page.getByRole('option', { name: 'PKCS #1' }).click();
    await expect(dialog).toContainText('protects the passphrase poorly');
    await screenshot(page, 'export-legacy');
    await expectAccessible(page);
    await app.answerSaveDialog(pem);
    await dialog.getByRole('button', { name: 'Export…' }).click();
    await app.enterPassphrase(PASSPHRASE);
    await expect(page.getByText('Exported to tor.pem')).toBeVisible();
    expect([clearPem.includes('ENCRYPTED'), readFileSync(pem).includes('ENCRYPTED')]).toEqual([false, true]);
  });

  await test.step('the public key over a secret that the keyring has in another form', async () => {
    chmodSync(whole, 0o644);
    await exportFrom(row(page, 'master', 'Alice'));
    await app.answerSaveDialog(whole);
    await dialog.getByRole('button', { name: 'Save as…' }).click();
    await expect(page.getByText(/kept as .*alice\.asc\.old/)).toBeVisible();
    await screenshot(page, 'export-kept');
    expect(readFileSync(whole, 'utf8').trim()).toBe(await app.cli('export-public', alice));
    expect([readFileSync(`${whole}.old`), statSync(`${whole}.old`).mode & 0o777]).toEqual([clearKey, 0o600]);
  });

  await test.step('a tied file with the clear secret is not up to date', async () => {
    await app.menu('view:sync');
    const ties = page.getByRole('list', { name: 'Tied files' });
    await expect(ties).toContainText('without a passphrase');
    await expect(ties).not.toContainText('Up to date');
    await screenshot(page, 'export-sync-differs');
    await expectAccessible(page);
  });
});
