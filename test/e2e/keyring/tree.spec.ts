import { generateKeyPairSync } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { bigKeyring } from '../../bench/big-keyring';
import { dragFiles, expect, expectAccessible, screenshot, test } from '../support';
import { importSamples, row, sampleFiles } from '../support/sample-keys';

const masters = (page) => page.locator('[role=treeitem][data-kind=master]');
const selected = (page) => page.getByRole('treeitem', { selected: true });

test('the tree shows each state, explains it, and follows changes', async ({ app }) => {
  const keys = await importSamples(app);
  const page = await app.launch();
  const details = page.getByRole('region', { name: 'Details' });
  const search = page.getByRole('searchbox', { name: 'Search keys' });
  const under = (key) => page.locator(`[data-master="${key}"][data-kind=subkey]`);

  await test.step('badges and arrows', async () => {
    await expect(row(page, 'master', 'Alice')).toContainText(/Working key.*Ultimate\(0\)/);
    await expect(under(keys.alice)).toHaveText([/^-->cv25519 encrypt/, /^<->ed25519 sign/]);
    await expect(row(page, 'master', 'Bob')).toContainText(/Expires in 12 days.*Full\(0\)/);
    await expect(row(page, 'userId', 'Carol')).toContainText('Unknown(1)');
    await expect(row(page, 'master', 'Dan')).toContainText(/\[Expired].*\(∞\)/);
    await expect(under(keys.dan)).toContainText('[Expired]');
    await expect(row(page, 'master', 'Erin')).toContainText('[Revoked]');
  });

  await test.step('markup and direction overrides stay text', async () => {
    await row(page, 'master', 'mallory@').click();
    await expect(details.getByRole('heading', { level: 2 })).toHaveText(
      '<img src=x onerror=alert(1)> Mal\\u202elory',
    );
    await expect(page.locator('img[src=x]')).toHaveCount(0);
  });

  await test.step('a badge opens its chain, which leads to the keys in it', async () => {
    await row(page, 'master', 'Carol').getByRole('button', { name: 'Nest level 1' }).click();
    const chain = page.getByRole('dialog', { name: 'Nest level' }).getByRole('listitem');
    await expect(chain).toHaveText([
      /Alice.*Working key/,
      /certified.*Bob.*\(0\)/,
      /certified.*Carol.*\(1\)/,
    ]);
    await screenshot(page, 'tree-chain');
    await chain.getByRole('button', { name: /Bob/ }).click();
    await expect(selected(page)).toContainText('Bob');
    await expect(details).toContainText('Certified by 1 key');
    await details.getByRole('button', { name: /^Copy fingerprint/ }).click();
    await expect.poll(() => app.readClipboard()).toBe(keys.bob);
  });

  await test.step('search', async () => {
    for (const [text, found] of [
      ['MULLER', 'Bob'],
      [`0x${keys.carol.slice(-16)}`, 'Carol'],
    ]) {
      await search.fill(text);
      await expect(masters(page)).toHaveText([new RegExp(found)]);
      await expect(details.getByRole('heading', { level: 2 })).toContainText(found);
    }
    await search.fill('nobody');
    await expect(details).toContainText('Select a key');
    await page.getByRole('button', { name: 'Clear search' }).last().click();
    await expect(masters(page)).toHaveCount(6);
  });

  await test.step('the keyboard alone', async () => {
    const press = async (...names) => {
      for (const name of names) await page.keyboard.press(name);
    };
    await press('ArrowDown', 'Home', 'ArrowRight');
    await expect(selected(page)).toHaveAttribute('data-kind', 'userId');
    await press('ArrowLeft', 'ArrowLeft');
    await expect(row(page, 'master', 'Alice')).toHaveAttribute('aria-expanded', 'false');
    await press('ArrowDown', 'ArrowDown', 'ArrowDown', 'ArrowDown', 'Shift+ArrowDown', 'Control+c');
    await expect(details).toContainText('2 selected');
    await expect.poll(() => app.readClipboard()).toBe(`${keys.bob}\n${keys.carol}`);

    await page.keyboard.type('carol');
    await expect(search).toHaveValue('carol');
    await press('Enter', 'Shift+F10');
    await page.getByRole('menuitem', { name: 'Use as working key' }).press('Enter');
    await expect(row(page, 'master', 'Carol')).toContainText('Working key');
    await expect(page.getByRole('tree')).toBeFocused();
    await press('Control+z');
    await expect(row(page, 'master', 'Carol')).toContainText('(1)');

    await press('Escape', 'F6');
    await expect(details.locator(':focus')).toHaveCount(1);
    await press('Escape');
    await expect(page.getByRole('tree')).toBeFocused();
  });

  await test.step('Escape abandons a drag', async () => {
    const pem = generateKeyPairSync('ed25519').publicKey.export({ type: 'spki', format: 'pem' });
    await app.cli('import-public', app.file('server.pem', pem));
    await app.menu('view:loose');
    await expect(masters(page)).toHaveCount(0);
    await row(page, 'loose', 'ed25519').hover();
    await page.mouse.down();
    await page.mouse.move(500, 400, { steps: 2 });
    const { x, y } = await row(page, 'master', 'Alice').boundingBox();
    await page.mouse.move(x + 100, y + 10);
    await expect(page.locator('.drag-preview')).toContainText('Alice');
    await screenshot(page, 'tree-drag');
    await page.keyboard.press('Escape');
    await page.mouse.up();
    await expect(page.locator('.drag-preview')).toHaveCount(0);
    await expect(masters(page)).toHaveCount(0);
    await expect(page.getByRole('dialog')).toHaveCount(0);
  });

  await test.step('a setting, and a change from the command line', async () => {
    await app.menu('view:settings');
    await page.getByRole('textbox', { name: 'Highest nest level' }).fill('0');
    await page.getByRole('button', { name: 'Check now' }).click();
    await expect(page.getByText('No problems in 6 keys')).toBeVisible();
    await app.menu('view:all');
    await expect(row(page, 'master', 'Carol')).toContainText('(∞)');
    await app.cli('certify', keys.carol);
    await expect(row(page, 'master', 'Carol')).toContainText('Full(0)');
  });

  await test.step('the key picker takes a sole match on Enter, and else needs a choice', async () => {
    await app.menu('view:settings');
    const picker = page.getByRole('combobox', { name: 'Working key' });
    await picker.fill('example.org');
    await picker.press('Enter');
    await expect(page.getByRole('option')).toHaveCount(6);
    await page.getByRole('option', { name: /Carol/ }).click();
    await expect(picker).toHaveValue('Carol Chen <carol@example.org>');
    await expect(page.getByRole('option')).toHaveCount(0);
    await picker.fill('muller');
    await picker.press('Enter');
    await expect(picker).toHaveValue('Bob Müller <bob@example.org>');
    await expect(page.getByRole('option')).toHaveCount(0);
    expect(await app.cli('working-key')).toContain(keys.bob);
  });
});

test('a drop previews its keys, and imports them only when told', async ({ app }) => {
  const { secret, others } = await sampleFiles(app);
  const page = await app.launch();
  const dialog = page.getByRole('dialog');
  const counts = dialog.getByRole('list', { name: 'Counts' });
  await expect(page.getByRole('heading', { name: 'Welcome to Keygrove' })).toBeVisible();
  await screenshot(page, 'first-run');
  await expectAccessible(page);

  const drag = await dragFiles(page, [others]);
  await expect(page.getByText('Drop to open')).toBeVisible();
  await drag.drop();
  await expect(counts).toContainText('5 New0 Updated');
  await page.keyboard.press('Escape');
  await expect(dialog).toHaveCount(0);
  expect(JSON.parse(await app.cli('show', '--json')).masters).toEqual([]);

  await app.drop([secret, others]);
  await expect(counts).toContainText(/6 New.*1 Secret/);
  await screenshot(page, 'import-preview');
  await expectAccessible(page);
  await dialog.getByRole('button', { name: 'Import 6 keys' }).click();
  await dialog.getByRole('button', { name: 'Done' }).click();
  await expect(masters(page)).toHaveCount(6);

  const overRow = await dragFiles(page, [others], row(page, 'userId', 'Carol'));
  await expect(page.getByText('Drop to encrypt to Carol Chen')).toBeVisible();
  await overRow.drop();
  await expect(dialog).toContainText('You already have everything in friends.gpg');
  await dialog.getByRole('button', { name: 'Close' }).click();

  await test.step('a recipient that is only typed is offered on leaving the field', async () => {
    await app.drop(app.file('letter.txt', 'A letter'), row(page, 'master', 'Carol'));
    await dialog.getByRole('combobox', { name: 'Recipients' }).fill('bob@example.org');
    await page.keyboard.press('Tab');
    await dialog.getByRole('button', { name: /^Choose Bob/ }).click();
    await expect(dialog.getByRole('list', { name: 'Chosen keys' })).toContainText(/Carol.*Bob/);
    await dialog.getByRole('button', { name: 'Cancel' }).click();
  });

  await test.step('a long tree draws only what is in sight', async () => {
    await app.cli('import-public', (await bigKeyring(150)).file);
    await expect(masters(page).first()).toHaveAttribute('aria-setsize', '156');
    await page.getByRole('tree').press('End');
    await expect(selected(page)).toBeInViewport();
    await expect(masters(page).last()).toHaveAttribute('aria-posinset', '156');
    expect(await page.getByRole('treeitem').count()).toBeLessThan(60);

    const last = await selected(page).getAttribute('id');
    await page.getByRole('searchbox').fill('user');
    await expect(masters(page).first()).toBeInViewport();
    await expect(masters(page).first()).toHaveAttribute('aria-selected', 'true');
    await page.getByRole('tree').press('End');
    await page.keyboard.press('Escape');
    await expect(page.getByRole('searchbox')).toHaveValue('');
    await expect(selected(page)).toHaveAttribute('id', last);
    await expect(selected(page)).toBeInViewport();
  });
});

test('a home that cannot be read says why, and opens after a repair', async ({ app }) => {
  await importSamples(app);
  const settings = join(app.home, 'settings.json');
  writeFileSync(settings, readFileSync(settings).subarray(0, 10));
  const page = await app.launch();
  await expect(page.getByRole('alert').first()).toContainText('settings.json');
  await screenshot(page, 'fatal');
  await expectAccessible(page);
  await page.getByRole('button', { name: 'Check and repair' }).click();
  await expect(masters(page)).toHaveCount(6);
});
