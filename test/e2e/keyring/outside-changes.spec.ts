import { keyringOf, TestKey } from '../../support/web';
import { expect, test } from '../support';
import { row } from '../support/sample-keys';

test('the open window follows eight command-line writers, and the clock', async ({ app }) => {
  const keys = await Promise.all(Array.from({ length: 9 }, (_, index) => TestKey.make(`Writer ${index}`)));
  await app.cli('import-public', app.file('keys.gpg', keyringOf(keys)));
  const page = await app.launch();

  await test.step('no update is lost', async () => {
    const [own, ...others] = keys.map(({ fingerprint }) => fingerprint);
    let isWriting = true;
    const writers = Promise.all(others.map((key) => app.cli('trust', key, 'ultimate'))).finally(
      () => (isWriting = false),
    );
    do {
      for (const level of ['never', 'ultimate'])
        await app.call('trust.setOwnertrust', { fingerprints: [own], level });
    } while (isWriting);
    await writers;
    await expect(
      page.locator('[role=treeitem][data-kind=master]').filter({ hasText: 'Ultimate' }),
    ).toHaveCount(9);
  });

  await test.step('a tag appears when its moment passes', async () => {
    await page.getByRole('searchbox', { name: 'Search keys' }).fill('Mayfly');
    const mayfly = await TestKey.make('Mayfly', { created: Math.floor(Date.now() / 1000), lifetime: 8 });
    await app.cli('import-public', app.file('mayfly.gpg', mayfly.bytes));
    await expect(row(page, 'master', 'Mayfly')).toContainText('Expires');
    await expect(row(page, 'master', 'Mayfly')).toContainText('[Expired]');
  });
});
