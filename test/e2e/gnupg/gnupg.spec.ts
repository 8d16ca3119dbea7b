import { appendFileSync } from 'node:fs';
import { join } from 'node:path';
import { Gpg } from '../../support/gpg';
import { cleanUp, digestFolder } from '../../support/temp';
import { expect, screenshot, test } from '../support';
import { act, inspect } from '../support/steps';

test.afterEach(cleanUp);

test('moves in from GnuPG on the first run, and sends a key back', async ({ app }) => {
  const [gpg, friends, target] = [new Gpg('grove 42'), new Gpg(), new Gpg()];
  const bob = await friends.generate('Bob Example <bob@example.org>');
  await gpg.import((await friends.ok(['--export'])).bytes);
  const alice = await gpg.generate('Alice Example <alice@example.org>');
  await gpg.ok(['--quick-lsign-key', bob]);
  await gpg.generate('Aaron Example <aaron@example.org>');
  appendFileSync(
    join(gpg.home, 'gpg.conf'),
    `default-key ${alice}\ngroup team=${bob}\nkeyserver hkp://127.0.0.1:9\n`,
  );
  const before = digestFolder(gpg.home);
  const page = await app.launch();
  const dialog = page.getByRole('dialog');

  await page.getByRole('button', { name: 'Import from GnuPG' }).click();
  await expect(dialog).toContainText('No GnuPG keyring is in this folder');
  await screenshot(page, 'gnupg-missing');
  await app.answerOpenDialog(gpg.home);
  await dialog.getByRole('button', { name: 'Choose folder…' }).click();
  await expect(dialog).toContainText('passphrase of 2 keys');
  await expect(dialog).toContainText('Working key Alice Example');
  await inspect(page, 'gnupg-preview');
  await dialog.getByRole('button', { name: 'Import', exact: true }).click();
  await (await app.pinentry()).press('Skip this key');
  await app.enterPassphrase('grove 42');
  await expect(dialog).toContainText('aaron@example.org>: No passphrase was given');
  await inspect(page, 'gnupg-report');
  await dialog.getByRole('button', { name: 'Done' }).click();
  expect(digestFolder(gpg.home)).toEqual(before);

  await act(page, 'Alice Example', 'Send to GnuPG…');
  await app.answerOpenDialog(target.home);
  await dialog.getByRole('button', { name: 'Choose folder…' }).click();
  await expect(dialog).toContainText(target.home);
  await dialog.getByText('Include secret keys').click();
  await inspect(page, 'gnupg-send');
  await dialog.getByRole('button', { name: 'Send 1 key' }).click();
  await expect(page.getByText('Sent 1 key to GnuPG')).toBeVisible();
  expect((await target.ok(['--list-secret-keys'])).stdout).toContain(alice);
});
