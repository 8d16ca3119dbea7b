import { test } from '@playwright/test';
import { expect, screenshot, shareApp } from '../support';
import { filesPage, namesBeside } from '../support/files-page';

const GPG_LOOPBACK = ['--pinentry-mode', 'loopback', '--passphrase', ''];
const ALICE = 'Alice Archer <alice@example.org>';

const shared = shareApp(async (app) => {
  await app.generate(ALICE);
  for (const userId of [
    'Bob Baker <bob@example.org>',
    'Bobby Brown <bobby@example.org>',
    'Mallory <mallory@example.org>',
  ])
    await app.gpg(...GPG_LOOPBACK, '--quick-generate-key', userId, 'future-default', 'default', 'never');
  await app.gpg(
    ...GPG_LOOPBACK,
    '--faked-system-time',
    '20200101T120000',
    '--quick-generate-key',
    'Carol Cook <carol@example.org>',
    'future-default',
    'default',
    '1y',
  );
  await app.cli('import-public', app.file('keys/others.asc', await app.gpg('-a', '--export')));
  for (const name of ['bob@example.org', 'mallory@example.org']) await app.cli('certify', name);
  await app.gpg(...GPG_LOOPBACK, '--quick-add-uid', 'mallory@', 'Dora Smith <dora@example.org>');
  await app.gpg(...GPG_LOOPBACK, '--quick-set-primary-uid', 'mallory@', 'Dora Smith <dora@example.org>');
  await app.cli('import-public', app.file('keys/mallory.asc', await app.gpg('-a', '--export', 'mallory@')));
  await app.generate('Aaron Archer <aaron@example.org>');
  await app.launch();
  await expect(treeRow('Bob Baker')).toBeVisible();
});

const { row, dialog, button, look } = filesPage(shared, 'pickers');
const treeRow = (name: string) => shared.app.page.getByRole('treeitem', { name: new RegExp(name) }).first();
const field = () => dialog().locator('input[role=combobox]');
const problem = () => dialog().locator('.picker .field-error');

// In the tree, a drop would land on some key's row.
test.beforeEach(async () => {
  await shared.app.menu('view:files');
  await expect(shared.app.page.getByRole('tree')).toHaveCount(0);
});

/** By its place on the screen, since an open list hides the rest of the dialog from roles. */
async function press(label: string) {
  const target = shared.app.page.locator('.dialog-foot button', { hasText: new RegExp(`^${label}$`) });
  await target.click({ force: true, delay: 50 });
}

const type = (text: string) => field().fill(text);

async function expectStopped(text: string, message: string | RegExp) {
  await expect(problem()).toContainText(message);
  await expect(field()).toHaveValue(text);
}

async function act(name: string, action: string, view = 'view:all') {
  await shared.app.menu(view);
  await treeRow(name).click({ button: 'right' });
  await shared.app.page.getByRole('menuitem', { name: action }).click();
}

test('unresolved text stops Encrypt however it is pressed, and the row names its recipients', async () => {
  const { app } = shared;
  const file = app.file('letter/letter.txt', 'Hello');
  await app.drop(file);
  const ways = [
    () => press('Encrypt'),
    () => field().press('Enter'),
    () => field().press('Control+Enter'),
    async () => {
      await field().press('Tab');
      await dialog().getByRole('checkbox', { name: 'Encrypt to me' }).press('Enter');
    },
  ];
  for (const [text, message] of [
    ['nobody', 'No key matches “nobody”'],
    ['zed@example.org', 'No key matches “zed@example.org”'],
    ['bob', '“bob” has 2 matches'],
    ['carol', /cannot be used \(Carol Cook: Expired/],
  ] as const) {
    for (const way of ways) {
      await type('');
      await type(text);
      await way();
      await expectStopped(text, message);
    }
    await look(`stopped-${text.slice(0, 3)}`);
  }

  await type('bob');
  await field().press('Enter');
  await expect(app.page.locator('.picker-list')).toContainText(/has 2 matches.*Bob Baker.*Bobby Brown/);
  await screenshot(app.page, 'pickers-ambiguous');

  await type('bob@example.org');
  await press('Encrypt');
  await expectStopped('bob@example.org', 'is typed, but not chosen yet');
  await press('Encrypt');
  await expect(field()).toBeFocused();
  await look('not-chosen');
  expect([namesBeside(file), await app.call('files.jobs')]).toEqual([['letter.txt'], []]);
  await button('Choose Bob Baker').click();
  await type('baker');
  await press('Encrypt');
  await expectStopped('baker', 'only what is chosen already');
  await button('Clear the text').click();
  await press('Encrypt');
  await expect(row('letter')).toContainText(`Encrypted for Bob Baker <bob@example.org> and you (${ALICE}).`);
  expect(await app.gpg('-d', `${file}.gpg`)).toBe('Hello');

  await app.drop(app.file('letter/diary.txt', 'Mine'));
  await button('Encrypt', dialog()).click();
  await expect(row('diary')).toContainText(`Encrypted only for you (${ALICE}).`);
  await look('rows');
});

test('one click on Cancel closes the dialog, though the field has something to say', async () => {
  await shared.app.drop(shared.app.file('cancel/a.txt', 'a'));
  await type('nobody');
  await press('Cancel');
  await expect(dialog()).toHaveCount(0);
});

test('the Notepad and the clipboard stop too, and name their recipients', async () => {
  const { app } = shared;
  const encryptForBob = async () => {
    await type('bob');
    await press('Encrypt');
    await expectStopped('bob', 'has 2 matches');
    await type('baker');
    await field().press('Enter');
    await expect(dialog().getByRole('list', { name: 'Chosen keys' })).toContainText('Bob Baker');
    await button('Encrypt', dialog()).click();
  };
  await app.menu('view:notepad');
  await app.page.getByRole('textbox', { name: 'Text' }).fill('Noon');
  await button('Encrypt…').click();
  await encryptForBob();
  await expect(app.page.getByRole('list', { name: 'Result' })).toContainText('Encrypted for Bob Baker');
  expect(await app.gpg('-d', app.file('note.asc', await app.page.getByRole('textbox').inputValue()))).toBe(
    'Noon',
  );
  await look('notepad');

  await app.writeClipboard('4711');
  await app.clickTray('Encrypt Clipboard…');
  await encryptForBob();
  await expect(app.page.getByRole('region', { name: 'Messages' })).toContainText('Encrypted for Bob Baker');
  expect(await app.gpg('-d', app.file('clip.asc', await app.readClipboard()))).toBe('4711');
  await look('clipboard');
});

test('a group is not saved without the member that was typed, and warns of a borrowed name', async () => {
  const { app } = shared;
  await app.menu('view:settings');
  await app.page.getByRole('tab', { name: 'Groups' }).click();
  await button('New group…').click();
  await dialog().getByRole('textbox', { name: 'Name' }).fill('Board');
  await type('dora');
  await field().press('Enter');
  await expect(dialog()).toContainText('The key is known to belong to Mallory');
  await type('bobby');
  await field().press('Tab');
  await dialog().getByRole('textbox', { name: 'Name' }).press('Enter');
  await expectStopped('bobby', 'not chosen yet');
  await look('group');
  expect((await app.call('files.choices')).groups).toEqual([]);
  await press('Cancel');
});

test('a picker of one key does not fall back on its earlier choice', async () => {
  await act('Bobby Brown', 'Certify…');
  await dialog().getByText('I compared this fingerprint').click();
  await dialog().getByText('Advanced').click();
  await type('aaron');
  await field().press('Tab');
  await dialog().getByText('Advanced').click();
  await press('Certify');
  await expectStopped('aaron', 'not chosen yet');
  await expect(problem()).toBeVisible();
  await look('certify');
  await type('');
  await press('Certify');
  await expectStopped('', 'Nothing is chosen');
  await button('Keep the earlier choice').click();
  await expect(field()).toHaveValue(ALICE);
  await press('Cancel');

  await shared.app.menu('view:sync');
  await button('Tie a file…').first().click();
  await shared.app.answerOpenDialog(shared.app.file('tied/id.pub', ''));
  await button('Choose file…').click();
  await type('nowhere');
  await press('Tie file');
  await expectStopped('nowhere', 'No key matches');
  expect(await shared.app.call('exchange.ties')).toEqual([]);
  await press('Cancel');
});

test('a name that its owner added to a certified key is judged by itself', async () => {
  const { app } = shared;
  const chosen = dialog().getByRole('list', { name: 'Chosen keys' });
  const file = app.file('borrowed/plan.txt', 'Plan');
  await app.drop(file);
  await type('Dora');
  await expect(
    app.page.getByRole('option', { name: /Dora Smith/ }).getByLabel('Validity: Unknown'),
  ).toBeVisible();
  await field().press('Enter');
  await expect(dialog().getByRole('alert')).toContainText('Dora Smith <dora@example.org> is not valid');
  await look('borrowed');
  await button('Remove Dora Smith').click();
  await type('mallory');
  await field().press('Enter');
  await expect(chosen).toContainText('Mallory');
  await expect(chosen.getByLabel('Validity: Full')).toBeVisible();
  await button('Encrypt', dialog()).click();
  await expect(row('plan.txt')).toContainText('Encrypted for Mallory');

  await app.menu('view:all');
  await app.drop(file, treeRow('Dora Smith'));
  await expect(chosen).toContainText('Dora Smith');
  await expect(button('Encrypt anyway')).toBeVisible();
  await press('Cancel');
});

test('the revoker, Move and the working key do not act on text that is only typed', async () => {
  const { app } = shared;
  await act('Alice Archer', 'Add');
  await app.page.getByRole('menuitem', { name: 'Designated revoker…' }).click();
  await type('baker');
  await field().press('Enter');
  await type('bobby');
  await press('Appoint');
  await expectStopped('bobby', 'not chosen yet');
  await press('Cancel');

  const key = app.file('ssh/id');
  await app.run('ssh-keygen', ['-q', '-t', 'ed25519', '-N', '', '-C', 'laptop', '-f', key]);
  await app.cli('import-public', `${key}.pub`);
  await act('laptop', 'Move to…', 'view:loose');
  await type('baker');
  await field().press('Enter');
  await type('bobby');
  await press('File under Bob Baker');
  await expectStopped('bobby', 'not chosen yet');
  await press('Cancel');
  expect(JSON.parse(await app.cli('show', '--json')).orphans).toHaveLength(1);

  await app.menu('view:settings');
  await app.page.getByRole('tab', { name: 'General' }).click();
  await app.page.getByRole('combobox', { name: 'Working key' }).fill('archer');
  await app.page.keyboard.press('Tab');
  await expect(app.page.getByRole('alert')).toContainText('has 2 matches');
  await look('settings');
});
