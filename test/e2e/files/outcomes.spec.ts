import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { type Locator, test } from '@playwright/test';
import { closedPort } from '../../support/servers';
import { expect, screenshot, shareApp } from '../support';
import { filesPage, namesBeside } from '../support/files-page';

let alice: string;

const shared = shareApp(async (app) => {
  alice = await app.generate('Alice Archer <alice@example.org>');
  await app.gpg('--import', app.file('keys/alice.asc', await app.cli('export-secret', alice)));
  await app.launch();
});

const { rows, row, dialog, button, summary, look } = filesPage(shared, 'outcomes');
const read = (path: string) => readFileSync(path, 'utf8');
const green = (within: Locator) => within.locator('.tone-success');
const question = () => shared.app.page.getByRole('alertdialog');
const messages = () => shared.app.page.getByRole('region', { name: 'Messages' });
const note = () => shared.app.page.getByRole('textbox', { name: 'Text' });

test.beforeEach(async () => {
  await shared.app.menu('view:files');
  await expect(shared.app.page.getByRole('heading', { name: 'Files', exact: true })).toBeVisible();
  if (await rows().count()) await button('Clear the list').click();
  await expect(rows()).toHaveCount(0);
});

async function byGpg(name: string, content: string | Buffer, ...flags: string[]) {
  const { app } = shared;
  const output = app.file(name);
  await app.gpg(
    '--trust-model',
    'always',
    '-r',
    alice,
    '-z',
    '0',
    '-o',
    output,
    ...flags,
    app.file('source', content),
  );
  return output;
}

function change(path: string, from: string, to: string) {
  writeFileSync(path, readFileSync(path, 'latin1').replace(from, to), 'latin1');
  return path;
}

async function encryptInto(folder: string, files: string[]) {
  await shared.app.drop(files);
  await dialog().getByText('More options').click();
  await shared.app.answerOpenDialog(folder);
  await button('Choose a folder…').click();
  await expect(dialog()).toContainText('Saved in');
  await button('Encrypt', dialog()).click();
}

test('Replace all replaces what lay there, and keeps both of two outputs of one name', async () => {
  const { app } = shared;
  const [old] = [app.file('all/x', 'old x'), app.file('all/y', 'old y')];
  await app.drop([
    await byGpg('all/x.gpg', 'first', '-e'),
    await byGpg('all/x.pgp', 'second', '-e'),
    await byGpg('all/y.gpg', 'third', '-e'),
  ]);
  await expect(summary()).toHaveText('3 to decide');
  expect(read(old)).toBe('old x');
  await button('Replace all').click();
  await expect(summary()).toHaveText('1 with warnings · 2 done');
  await expect(row('x.pgp')).toContainText(/Decrypted as x \(2\).*was not replaced. Both are kept/);
  expect(['x', 'x (2)', 'y'].map((name) => read(app.file(`all/${name}`)))).toEqual([
    'first',
    'second',
    'third',
  ]);
  await look('replace-all');
});

test('two drops that run side by side do not replace each other either', async () => {
  const { app } = shared;
  const folder = dirname(app.file('side/x.gpg', 'old'));
  await encryptInto(folder, [app.file('side-a/x', 'first')]);
  await encryptInto(folder, [app.file('side-b/x', 'second')]);
  await button('Replace all').click();
  await expect(summary()).toHaveText('1 with warnings · 1 done');
  const contents = [
    await app.gpg('-d', join(folder, 'x.gpg')),
    await app.gpg('-d', join(folder, 'x (2).gpg')),
  ];
  expect(new Set(contents)).toEqual(new Set(['first', 'second']));
});

test("another row's output is not offered for Replace, nor after Save elsewhere", async () => {
  const { app } = shared;
  const files = ['a', 'b', 'c'].map((name) => app.file(`held-${name}/x`, name));
  const [folder, other] = [app.folder('held'), app.folder('held-other')];
  await encryptInto(folder, files);
  await expect(summary()).toHaveText('2 to decide · 1 done');
  await expect(rows().nth(1)).toContainText(`It is the result for ${files[0]}`);
  await expect(app.page.getByRole('button', { name: /^Replace/ })).toHaveCount(0);
  await look('name-held');
  for (const index of [1, 2]) {
    await app.answerOpenDialog(other);
    await button('Save elsewhere…', rows().nth(index)).click();
    await expect(summary()).toHaveText('1 to decide · 2 done');
  }
  await expect(rows().nth(2)).toContainText(`It is the result for ${files[1]}`);
  await button('Keep both').click();
  await expect(summary()).toHaveText('3 done');
  for (const [index, path] of [
    join(folder, 'x.gpg'),
    join(other, 'x.gpg'),
    join(other, 'x (2).gpg'),
  ].entries())
    expect(await app.gpg('-d', path)).toBe('abc'[index]);
});

test("no output replaces another job's input, but a later drop may replace what is finished", async () => {
  const { app } = shared;
  const [outer, inner] = [
    await byGpg('input/x.gpg.gpg', 'outer', '-e'),
    await byGpg('input/x.gpg', 'inner', '-e'),
  ];
  const [plain, before] = [app.file('input/x', 'old'), readFileSync(inner)];
  await app.drop([outer, inner]);
  await expect(summary()).toHaveText('2 to decide');
  await button('Replace all').click();
  await expect(summary()).toHaveText('1 with warnings · 1 done');
  expect([readFileSync(inner), read(plain), read(app.file('input/x (2).gpg'))]).toEqual([
    before,
    'inner',
    'outer',
  ]);

  await app.drop(inner);
  await button('Replace').click();
  await expect(rows().last()).toContainText('A later row has replaced x');
  await app.drop(plain);
  await button('Encrypt', dialog()).click();
  await button('Replace').click();
  await expect(rows().first()).toContainText('Encrypted as x.gpg');
});

test('a bad signature is never done, and Save anyway asks and stays red', async () => {
  const { app } = shared;
  const file = change(await byGpg('bad/order.txt.gpg', 'Pay 100', '-s'), 'Pay 100', 'Pay 900');
  await app.drop([file, await byGpg('good/fine.txt.gpg', 'Fine', '-s')]);
  await expect(summary()).toHaveText('1 with a BAD signature · 1 done');
  await expect(green(row('fine.txt'))).not.toHaveCount(0);
  await expect(app.page.locator('.nav-count-files')).toHaveText('1');
  await button('More for order.txt.gpg').click();
  await app.page.getByRole('menuitem', { name: 'Save the content' }).click();
  await button('Save anyway…').click();
  await button('Cancel', question()).click();
  expect(namesBeside(file)).toEqual(['order.txt.gpg']);
  await button('Save anyway…').click();
  await button('Save anyway', question()).click();
  await expect(rows().first()).toContainText('Extracted as order.txt, despite a BAD signature');
  await expect(summary()).toHaveText('2 with a BAD signature · 1 done');
  await expect(green(rows().first())).toHaveCount(0);
  expect(read(file.slice(0, -4))).toBe('Pay 900');
  await look('bad');

  await app.menu('view:all');
  await expect(app.page.getByRole('tree')).toBeVisible();
  await app.call('files.retry', { jobs: [(await app.call('files.jobs'))[0].id], remedy: {} });
  await expect(messages().locator('.tone-danger')).toContainText('1 with a BAD signature');
  await look('toast');
  await button('Show', messages()).click();
});

test('Decrypt anyway asks, and what has no integrity protection is never green', async () => {
  const { app } = shared;
  const flags = ['--rfc2440', '--cipher-algo', 'AES', '-a', '-se'];
  const file = await byGpg('old/old.txt.asc', 'Old words', ...flags);
  await app.drop(file);
  await button('Decrypt anyway…').click();
  await button('Cancel', question()).click();
  await expect(summary()).toHaveText('1 not done');
  expect(existsSync(file.slice(0, -4))).toBe(false);
  await button('Decrypt anyway…').click();
  await button('Decrypt anyway', question()).click();
  await expect(row('old.txt')).toContainText('Decrypted as old.txt, with no integrity check');
  await expect(summary()).toHaveText('1 with warnings');
  await expect(green(row('old.txt'))).toHaveCount(0);
  expect(read(file.slice(0, -4))).toBe('Old words');
  await look('unprotected');

  await app.menu('view:notepad');
  await note().fill(read(file));
  await button('Decrypt').click();
  await button('Decrypt anyway…').click();
  await button('Decrypt anyway', question()).click();
  await expect(note()).toHaveValue('Old words');
  await expect(app.page.locator('.notepad-result')).toContainText('no integrity protection');
  await expect(green(app.page.locator('.notepad-result'))).toHaveCount(0);

  await app.writeClipboard(read(file));
  await app.clickTray('Decrypt or Verify Clipboard');
  const prompt = await app.pinentry();
  await expect(prompt.form).toContainText('The clipboard is unchanged');
  await prompt.confirm();
});

async function repairedText() {
  const signed = read(await byGpg('made/clear.asc', 'Pay 100 to Bob\n', '--clear-sign'));
  // Read as a web page, the added lines are a tag.
  return signed.replace('Pay 100', '<x\nAnd 900 to Eve\n>Pay 100').replace('-----END', '<b>-----END');
}

async function partlySignedMail() {
  const part = 'Content-Type: text/plain\r\n\r\nPay 100 to Bob\r\n';
  const signature = read(await byGpg('made/part.asc', part, '-a', '-b')).replaceAll('\n', '\r\n');
  return [
    'From: alice@example.org',
    'MIME-Version: 1.0',
    'Content-Type: multipart/mixed; boundary=outer',
    '',
    '--outer',
    'Content-Type: multipart/signed; protocol="application/pgp-signature"; micalg=pgp-sha512; boundary=inner',
    '',
    '--inner',
    part,
    '--inner',
    'Content-Type: application/pgp-signature',
    '',
    signature,
    '--inner--',
    '--outer',
    'Content-Type: text/plain',
    '',
    'And 900 to Eve',
    '--outer--',
    '',
  ].join('\r\n');
}

for (const [name, make, title] of [
  ['repaired', repairedText, 'Not as it was signed'],
  ['partly-signed', partlySignedMail, 'Only partly signed'],
] as const) {
  test(`a ${name} text leads to what was signed, in the queue, the Notepad and the tray`, async () => {
    const { app } = shared;
    const text = await make();
    const onlySigned = /^(?![^]*Eve)[^]*Pay 100 to Bob/;
    const file = app.file(`${name}/order.txt.asc`, text);
    await app.drop(file);
    await expect(row('order')).toContainText(title);
    await expect(summary()).toHaveText('1 with warnings');
    await button('Save what was signed').click();
    await expect(rows().first()).toContainText('Extracted as order.txt');
    expect(read(file.slice(0, -4))).toMatch(onlySigned);
    await expect(green(rows())).toHaveCount(0);
    await look(name);

    await app.menu('view:notepad');
    await note().fill(text);
    await button('Verify').click();
    await expect(app.page.locator('.notepad-result')).toContainText(
      new RegExp(`${title}.*only the text that was signed`),
    );
    await expect(note()).toHaveValue(onlySigned);
    await look(`${name}-notepad`);

    await app.writeClipboard(text);
    await app.clickTray('Decrypt or Verify Clipboard');
    const prompt = await app.pinentry();
    await expect(prompt.form.getByRole('heading')).toHaveText(title);
    await screenshot(prompt.page, `outcomes-${name}-tray`);
    expect(await app.readClipboard()).toContain('Eve');
    await prompt.press('Copy the signed text');
    await expect.poll(() => app.readClipboard()).toMatch(onlySigned);
  });
}

test('the tray leads with a bad signature', async () => {
  const { app } = shared;
  await app.writeClipboard(
    read(change(await byGpg('made/tray.asc', 'Pay 100\n', '--clear-sign'), 'Pay 100', 'Pay 900')),
  );
  await app.clickTray('Decrypt or Verify Clipboard');
  const prompt = await app.pinentry();
  await expect(prompt.form.getByRole('heading')).toHaveText('BAD signature');
  await prompt.confirm();
});

test('a folder with something left out is not plainly done', async () => {
  const { app } = shared;
  const folder = dirname(app.file('pipes/papers/a.txt', 'a'));
  await app.run('mkfifo', [join(folder, 'pipe')]);
  await app.drop(folder);
  await button('Encrypt', dialog()).click();
  await expect(row('papers')).toContainText('pipe is left out');
  await expect(summary()).toHaveText('1 with warnings');
});

test('an import that leaves something out does not claim everything', async () => {
  const { app } = shared;
  const own = app.file('import/own.asc', await app.cli('export-public', alice));
  const cut = app.file('import/cut.asc', read(own).slice(0, 120));
  await app.drop([own, cut]);
  await expect(dialog()).toContainText('left out');
  await expect(dialog()).not.toContainText('You already have everything');
  await button('Close', dialog()).click();

  await app.gpg(
    '--pinentry-mode',
    'loopback',
    '--passphrase',
    '',
    '--quick-generate-key',
    'Bob <bob@example.org>',
    'ed25519',
  );
  await app.drop([app.file('import/bob.asc', await app.gpg('-a', '--export', 'bob@')), cut]);
  await button('Import 1 key').click();
  await expect(dialog().getByRole('heading')).toHaveText('Imported 1 key, in part');
  await look('import');
  await button('Done').click();
});

test('skipped ownertrust is a warning, and a refresh that reached no server has checked nothing', async () => {
  const { app } = shared;
  await app.menu('view:settings');
  await app.page.getByRole('tab', { name: 'Trust' }).click();
  await app.answerOpenDialog(app.file('trust.txt', `${alice}:6:\nnonsense\n`));
  await app.page.getByRole('button', { name: /^Import/ }).click();
  await expect(messages().locator('.tone-warning')).toContainText('1 line skipped');

  await app.cli(
    'network-settings',
    '--keyserver',
    `hkp://127.0.0.1:${await closedPort()}`,
    '--no-wkd',
    '--proxy',
    'none',
  );
  await app.menu('view:all');
  await app.page.getByRole('treeitem', { name: /Alice/ }).first().click({ button: 'right' });
  await app.page.getByRole('menuitem', { name: /^Refresh/ }).click();
  await expect(dialog().getByRole('heading')).toHaveText('No key could be checked');
  await look('refresh');
  await button('Done').click();
});

test('dropped text goes to the Notepad, which saves nothing and fills in no recent recipient', async () => {
  const { app } = shared;
  const words = 'quince-and-medlar';
  await app.call('files.encryptText', {
    text: words,
    encryption: {
      recipients: [alice],
      toSelf: false,
      hideRecipients: false,
      passphrase: false,
      signer: null,
      acceptDoubts: false,
    },
  });
  const session = await app.page.context().newCDPSession(app.page);
  const data = { items: [{ mimeType: 'text/plain', data: words }], dragOperationsMask: 1 };
  for (const type of ['dragEnter', 'dragOver', 'drop'] as const)
    await session.send('Input.dispatchDragEvent', { type, x: 600, y: 500, data });
  await expect(note()).toHaveValue(words);
  await button('Encrypt…').click();
  await expect(button('Add Alice Archer')).toBeVisible();
  await expect(dialog().getByRole('list', { name: 'Chosen keys' })).toHaveCount(0);

  await app.restart();
  await app.menu('view:notepad');
  await expect(note()).toHaveValue('');
  expect((await app.run('grep', ['-rlsD', 'skip', words, app.root])).stdout).toBe('');
});
