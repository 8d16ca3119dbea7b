import { existsSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Locator, Page } from '@playwright/test';
import { type App, expect, expectAccessible, screenshot, test } from '../support';
import { importSamples, row } from '../support/sample-keys';

const PASSPHRASE = 'correct horse';

async function sshKey(app: App, path: string, comment: string, passphrase = '', ...flags: string[]) {
  const { status, stderr } = await app.run('ssh-keygen', [
    '-q',
    '-t',
    'ed25519',
    ...flags,
    '-N',
    passphrase,
    '-C',
    comment,
    '-f',
    path,
  ]);
  expect(status, stderr).toBe(0);
  return path;
}

/** Where each loose key or tagged subkey is, as the command line sees it. */
async function places(app: App) {
  const { masters, ghosts, orphans } = JSON.parse(await app.cli('show', '--json'));
  const holders = [
    ...masters.map((master) => [master.userIds[0].text, master.subkeys]),
    ...ghosts.map((ghost) => [`ghost ${ghost.userId}`, ghost.subkeys]),
    ['Orphans', orphans],
  ];
  return Object.fromEntries(
    holders.flatMap(([holder, keys]) =>
      keys
        .filter((key) => key.loose || key.tag)
        .map((key) => [key.loose?.comment ?? key.tag, `${key.link} ${holder.replace(/ <.*/, '')}`]),
    ),
  );
}

async function centre(target: Locator) {
  const box = await target.boundingBox();
  return [box.x + box.width / 3, box.y + box.height / 2] as const;
}

async function pickUp(page: Page, source: Locator) {
  await source.scrollIntoViewIfNeeded();
  const [x, y] = await centre(source);
  await page.mouse.move(x, y);
  await page.mouse.down();
  await page.mouse.move(x + 8, y - 8, { steps: 2 });
}

async function hover(page: Page, target: Locator, verdict: string) {
  await page.mouse.move(...(await centre(target)), { steps: 3 });
  await expect(page.locator('.drag-verdict')).toHaveText(verdict);
}

const toastWith = (page: Page, text: string | RegExp) =>
  page.getByLabel('Messages').getByRole('status').filter({ hasText: text });
const button = (within: Page | Locator, name: string | RegExp) =>
  within.getByRole('button', { name, exact: true });

test('key files become orphans, and are protected, tagged, exported and deleted', async ({ app }) => {
  const ssh = app.folder('user/.ssh');
  await sshKey(app, join(ssh, 'id_ed25519'), 'me@laptop', PASSPHRASE, '-a', '2');
  writeFileSync(
    join(ssh, 'known_hosts'),
    `example.org ${readFileSync(`${await sshKey(app, app.file('host'), 'host')}.pub`, 'utf8')}`,
  );
  const deploy = await sshKey(app, app.file('deploy'), 'deploy@example.org');
  const page = await app.launch();
  const [dialog, details] = [page.getByRole('dialog'), page.getByRole('region', { name: 'Details' })];

  await test.step('import from ~/.ssh', async () => {
    await page.getByRole('button', { name: /Import from ~\/\.ssh/ }).click();
    await expect(dialog).toContainText(/me@laptop.*asks for its passphrase/);
    await screenshot(page, 'loose-import');
    await button(dialog, 'Import 1 key').click();
    await app.enterPassphrase(PASSPHRASE);
    await button(dialog, 'Done').click();
    await expect(row(page, 'loose', 'me@laptop')).toContainText(/ssh-client.*Secret/);
  });

  await test.step('a drop, beside a file of an unsupported kind', async () => {
    await app.drop([deploy, app.file('old.ppk', 'PuTTY-User-Key-File-3: ssh-ed25519\nEncryption: none\n')]);
    await expect(dialog).toContainText(/PuTTY key file.*puttygen/);
    await button(dialog, 'Import 1 key').click();
    await button(dialog, 'Done').click();
    await row(page, 'loose', 'deploy@').click();
    await expect(row(page, 'loose', 'deploy@')).toContainText('Unprotected');
    await expect(details).toContainText('ssh-ed25519 AAAA');
    await expect(details).not.toContainText('1970');
    await screenshot(page, 'loose-orphan');
    await expectAccessible(page);
  });

  await test.step('protect, tag and copy', async () => {
    await button(details, 'Protect…').click();
    await app.enterPassphrase(PASSPHRASE);
    await expect(row(page, 'loose', 'deploy@')).not.toContainText('Unprotected');
    await row(page, 'loose', 'deploy@').click();
    await page.keyboard.press('F2');
    await dialog.getByLabel('Usage tag').fill('a/b');
    await expect(button(dialog, 'Save')).toBeDisabled();
    await button(dialog, 'ssh-server').click();
    await screenshot(page, 'loose-tag');
    await expectAccessible(page);
    await button(dialog, 'Save').click();
    await expect(row(page, 'loose', 'deploy@')).toContainText('ssh-server');
    await row(page, 'loose', 'deploy@').click();
    await page.keyboard.press('Control+Shift+C');
    await expect.poll(() => app.readClipboard()).toBe(readFileSync(`${deploy}.pub`, 'utf8').trim());
  });

  await test.step('export the private key', async () => {
    const copy = app.file('copy');
    await button(details, 'Export…').click();
    await dialog.getByText('Private key').click();
    await screenshot(page, 'loose-export');
    await app.answerSaveDialog(copy);
    await button(dialog, 'Export…').click();
    await app.enterPassphrase(PASSPHRASE);
    await expect(toastWith(page, 'Exported to copy')).toBeVisible();
    expect(statSync(copy).mode & 0o777).toBe(0o600);
    expect((await app.run('ssh-keygen', ['-y', '-P', PASSPHRASE, '-f', copy])).stdout).toBe(
      readFileSync(`${deploy}.pub`, 'utf8'),
    );
  });

  await test.step('a merge is announced and undone, and the claim can be taken up later', async () => {
    const [asBob, keyring] = [['--home', join(app.root, 'bob')], app.file('bob.asc')];
    await app.generate('Bob <bob@example.org>', '', ...asBob);
    await app.cli(...asBob, 'sync-public', `ssh-client=${join(ssh, 'id_ed25519.pub')}`);
    await app.cli(...asBob, 'export-public', 'bob', keyring);
    await app.drop(keyring);
    await button(dialog, 'Import 1 key').click();
    await button(dialog, 'Done').click();
    await button(toastWith(page, 'Merged me@laptop into Bob'), 'Undo').click();
    await row(page, 'loose', 'me@laptop').click();
    await expect(details).toContainText('A master claims this key');
    await screenshot(page, 'loose-claimed');
    await button(details, 'Merge into Bob').click();
    await row(page, 'subkey', 'ssh-client').click();
    await expect(details).toContainText('Its secret is kept apart');
    await screenshot(page, 'loose-merged');
  });

  await test.step('delete and undo', async () => {
    await row(page, 'loose', 'deploy@').click();
    await page.keyboard.press('Delete');
    await screenshot(page, 'loose-delete');
    await button(page.getByRole('alertdialog'), 'Delete').click();
    await expect(row(page, 'loose', 'deploy@')).toHaveCount(0);
    await button(toastWith(page, 'Deleted'), 'Undo').click();
    await expect(row(page, 'loose', 'deploy@')).toContainText(/ssh-server.*Secret/);
  });
});

test('keys are dragged, moved by keyboard, bound, and hop', async ({ app }) => {
  const { carol } = await importSamples(app);
  const files = await Promise.all(
    ['one', 'two', 'three'].map((name) => sshKey(app, app.file(name), `${name}@host`)),
  );
  await app.cli('import-secret', ...files);
  const page = await app.launch();
  await app.resize(1180, 1000);
  const [dialog, details] = [page.getByRole('dialog'), page.getByRole('region', { name: 'Details' })];
  const key = (name: string) => row(page, 'loose', `${name}@host`);
  const expectPlaces = (wanted: Record<string, string>) =>
    expect.poll(() => places(app)).toMatchObject(wanted);

  await test.step('a revoked key refuses, with the reason', async () => {
    await pickUp(page, key('one'));
    await hover(page, row(page, 'master', 'Erin'), 'The key of Erin Evans is revoked');
    await screenshot(page, 'loose-refused');
    await page.mouse.up();
    await expectPlaces({ 'one@host': 'none Orphans' });
  });

  await test.step('onto a master without its secret, and Undo', async () => {
    await pickUp(page, key('one'));
    await hover(page, row(page, 'master', 'Bob'), 'File under Bob Müller');
    await page.mouse.up();
    await expectPlaces({ 'one@host': 'filed Bob Müller' });
    await button(toastWith(page, 'Filed one@host'), 'Undo').click();
    await expect(toastWith(page, 'Undone')).toBeVisible();
    await expectPlaces({ 'one@host': 'none Orphans' });
  });

  await test.step('two at once onto a new ghost', async () => {
    await page
      .getByRole('button', { name: /^Orphans and ghosts/ })
      .or(page.getByRole('link', { name: /^Orphans and ghosts/ }))
      .click();
    await button(page, 'New ghost…').first().click();
    await dialog.getByLabel('User ID').fill('Carol Chen <carol@example.org>');
    await screenshot(page, 'loose-ghost');
    await page.keyboard.press('Enter');
    await expect(details).toContainText('A key has this user ID');
    await key('one').click();
    await key('two').click({ modifiers: ['Control'] });
    await pickUp(page, key('two'));
    await hover(page, row(page, 'ghost', 'Carol'), 'File under Carol Chen');
    await screenshot(page, 'loose-drag');
    await page.mouse.up();
    await expectPlaces({ 'one@host': 'filed ghost Carol Chen', 'two@host': 'filed ghost Carol Chen' });
  });

  await test.step('certifying the candidate makes them hop; undone, they stay', async () => {
    await row(page, 'ghost', 'Carol').click();
    await expect(details).toContainText('Anyone can make a key with any name');
    await screenshot(page, 'loose-candidate');
    await expectAccessible(page);
    await button(details, /^Certify/).click();
    await expect(dialog).toContainText(carol.slice(0, 4));
    await dialog.getByText(/^I compared/).click();
    await dialog.locator('button[type=submit]').click();
    await expectPlaces({ 'one@host': 'filed Carol Chen' });
    await button(toastWith(page, '2 keys hopped'), 'Undo').click();
    await expect(row(page, 'ghost', 'Carol')).toBeVisible();
    await app.cli('set-tag', 'three@host', 'ssh-client');
    await expectPlaces({ 'one@host': 'filed ghost Carol Chen' });
  });

  await test.step('the keyboard moves, and the menu removes a ghost', async () => {
    await key('one').click();
    await page.keyboard.press('Control+Shift+M');
    await dialog.getByRole('combobox').fill('bob');
    await page.getByRole('option', { name: /Bob/ }).waitFor();
    await page.keyboard.press('Enter');
    await expect(button(dialog, 'File under Bob Müller')).toBeEnabled();
    await screenshot(page, 'loose-move');
    await page.keyboard.press('Enter');
    await expectPlaces({ 'one@host': 'filed Bob Müller' });
    await row(page, 'ghost', 'Carol').click({ button: 'right' });
    await page.getByRole('menuitem', { name: 'Remove ghost' }).click();
    await expectPlaces({ 'two@host': 'none Orphans' });
  });

  await test.step('in a long tree, the drag scrolls to an own master, which binds after a confirmation', async () => {
    await app.menu('view:all');
    await app.resize(880, 560);
    const tree = page.getByRole('tree');
    await tree.focus();
    await page.keyboard.press('End');
    await key('three').click();
    await expect(row(page, 'master', 'Alice')).not.toBeInViewport();
    await pickUp(page, key('three'));
    const { x, y } = await tree.boundingBox();
    await page.mouse.move(x + 120, Math.max(y, 52) + 10, { steps: 3 });
    await expect(row(page, 'master', 'Alice')).toBeInViewport({ ratio: 1 });
    await hover(page, row(page, 'master', 'Alice'), 'Bind under Alice Archer');
    await page.mouse.up();
    await expect(dialog).toContainText('Bind three@host under Alice Archer?');
    await expectPlaces({ 'three@host': 'none Orphans' });
    await screenshot(page, 'loose-bind');
    await expectAccessible(page);
    await button(dialog, 'Bind').click();
    await expectPlaces({ 'ssh-client': 'cross Alice Archer' });
  });
});

test('the Sync view shows what would change before it writes', async ({ app }) => {
  await app.generate('Alice <alice@example.org>');
  const [id, other] = [
    await sshKey(app, app.file('id'), 'me@laptop'),
    await sshKey(app, app.file('other'), 'other'),
  ];
  const [keyring, written] = [app.file('team.asc'), app.file('out/id.pub')];
  await app.cli('export-public', 'alice', keyring);
  const page = await app.launch();
  const dialog = page.getByRole('dialog');
  const tie = (name: string) =>
    page
      .getByRole('list', { name: 'Tied files' })
      .locator('> li')
      .filter({ has: page.getByText(name, { exact: true }) });

  await app.menu('view:sync');
  await button(page, 'Tie a file…').click();
  await app.answerOpenDialog(id);
  await button(dialog, 'Choose file…').click();
  await dialog.getByText('Sync secret keys too').click();
  await screenshot(page, 'loose-tie');
  await expectAccessible(page);
  await button(dialog, 'Tie file').click();
  await (await app.pinentry()).confirm();
  await expect(tie('id')).toContainText(/Import.*secret key ed25519.*bound as ssh-client under Alice/);
  expect(await places(app)).toEqual({});
  await button(page, 'Sync id').click();
  await expect(tie('id')).toContainText('Up to date');
  expect(await places(app)).toEqual({ 'ssh-client': 'cross Alice' });

  const before = readFileSync(keyring, 'utf8');
  await app.cli('ties', 'add', keyring, `ssh-client=${written}`, `ssh-client=${other}`);
  await expect(tie('team.asc')).toContainText(/Write.*Alice.*1 subkey, 1 signature/);
  await expect(tie('id.pub')).toContainText(/Write.*public key/);
  await expect(tie('other')).toContainText('holds a different key');
  await screenshot(page, 'loose-sync');
  await expectAccessible(page);
  expect([readFileSync(keyring, 'utf8'), existsSync(written)]).toEqual([before, false]);
  await button(page, 'Sync all').click();
  await expect(tie('team.asc')).toContainText('Up to date');
  await expect(tie('id.pub')).toContainText('Up to date');
  expect(readFileSync(written, 'utf8')).toBe(readFileSync(`${id}.pub`, 'utf8'));
  expect(readFileSync(keyring, 'utf8').length).toBeGreaterThan(before.length);

  await button(page, 'More actions for other').click();
  await page.getByRole('menuitem', { name: 'Untie' }).click();
  await expect(tie('other')).toHaveCount(0);
});
