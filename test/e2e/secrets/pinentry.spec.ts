import { expect, expectAccessible, screenshot, shareApp, test } from '../support';
import { engineProbe } from '../support/engine-probe';

const key = {
  fingerprint: '3F2A6C0D91B7E4558A10C2D9774E0B6A51F39C11',
  label: 'Alice Lindqvist <alice@example.org>',
  algorithm: 'ed25519',
};

let engine: Awaited<ReturnType<typeof engineProbe>>;
// No main window: the pinentry must not need one.
const shared = shareApp(async (app) => {
  await app.launch({ background: true });
  engine = await engineProbe(app);
});

async function pinentryWindow(page) {
  return (await shared.app.electron.browserWindow(page)).evaluate((window) => ({
    visible: window.isVisible(),
    height: window.getContentSize()[1],
  }));
}

test('says who asks, for which key and why, and takes the passphrase from the real keyboard', async () => {
  const { app } = shared;
  const { answer } = engine.ask({
    requester: 'ssh (to example.org)',
    description: 'Enter the passphrase to log in with this key.',
    key,
    error: 'Wrong passphrase. Two tries are left.',
    timeoutSeconds: 100,
  });
  const { page, form } = await app.pinentry();
  for (const text of ['ssh (to example.org)', 'to log in', 'Alice Lindqvist', '3F2A 6C0D', 'Closes in']) {
    await expect(form).toContainText(text);
  }
  await expect(form.getByRole('alert')).toHaveText('Wrong passphrase. Two tries are left.');
  await expect
    .poll(() => pinentryWindow(page))
    .toEqual({ visible: true, height: await form.evaluate((it) => it.offsetHeight) });
  await expect
    .poll(async () => (await app.run('xdotool', ['getactivewindow', 'getwindowname'])).stdout)
    .toContain('Keygrove prompt');

  const field = form.getByLabel('Passphrase');
  await app.run('xdotool', ['key', 'a', 'Caps_Lock']);
  try {
    await expect(form).toContainText('Caps Lock is on');
    await app.run('xdotool', ['key', '7']);
    await screenshot(page, 'pinentry-passphrase');
    await expectAccessible(page);
  } finally {
    await app.run('xdotool', ['key', 'Caps_Lock']);
  }
  await expect(form).not.toContainText('Caps Lock');

  await expect(field).toHaveAttribute('type', 'password');
  await form.getByRole('button', { name: 'Show what is typed' }).click();
  await expect(field).toHaveAttribute('type', 'text');
  await app.run('xdotool', ['key', 'space', 'Return']);
  expect(await answer).toEqual({ outcome: 'ok', passphrase: 'a7 ' });
  await expect.poll(async () => (await pinentryWindow(page)).visible).toBe(false);
});

test('a new passphrase is rated, must be repeated, and cannot be empty unless allowed', async () => {
  const description = 'It protects the secret key on this computer and in backups.';
  const { answer } = engine.ask({
    kind: 'new-passphrase',
    title: 'Protect the new key',
    description,
    key,
    allowEmpty: false,
  });
  const { page, form } = await shared.app.pinentry();
  await page.keyboard.press('Enter');
  await expect(form).toContainText('Enter a passphrase.');

  await page.keyboard.type('Lindqvist1');
  await expect(form).toContainText('Weak.');
  await page.keyboard.press('Tab');
  await page.keyboard.type('Lindqvist');
  await page.keyboard.press('Enter');
  await expect(form).toContainText('The two do not match.');
  await screenshot(page, 'pinentry-mismatch');
  await expectAccessible(page);

  await form.getByRole('button', { name: 'Generate one' }).click();
  await expect(form).toContainText('Strong.');
  const generated = await form.getByLabel('New passphrase').inputValue();
  expect(generated).toMatch(/^[a-z]+( [a-z]+){5}$/);
  await screenshot(page, 'pinentry-generated');
  await page.keyboard.press('Enter');
  expect(await answer).toEqual({ outcome: 'ok', passphrase: generated });

  const optional = engine.ask({ kind: 'new-passphrase', allowEmpty: true });
  await (await shared.app.pinentry()).press('Use no passphrase');
  expect(await optional.answer).toEqual({ outcome: 'ok', passphrase: '' });
});

test('prompts queue; a withdrawn one closes and nothing typed carries over', async () => {
  const [first, second, third] = ['First', 'Second', 'Third'].map((title) => engine.ask({ title }));
  const shown = await shared.app.pinentry();
  await expect(shown.form).toContainText('2 more waiting');
  await shown.form.getByLabel('Passphrase').fill('meant for the first');
  await second.withdraw();
  await expect(shown.form).toContainText('1 more waiting');
  await first.withdraw();
  await shown.gone();

  const next = await shared.app.pinentry();
  await expect(next.form.getByRole('heading')).toHaveText('Third');
  await expect(next.form.getByLabel('Passphrase')).toHaveValue('');
  await next.enter('pässwörd 🔑');
  expect(await Promise.all([first.answer, second.answer, third.answer])).toEqual([
    { outcome: 'cancel' },
    { outcome: 'cancel' },
    { outcome: 'ok', passphrase: 'pässwörd 🔑' },
  ]);
});

test('confirmations and messages; a stray Enter denies', async () => {
  const confirm = {
    kind: 'confirm',
    title: 'Allow use of this key?',
    requester: 'git',
    description: 'A program wants to sign with this key.\nAllow it only if you just made a commit.',
    key,
    declineLabel: 'Not this time',
  } as const;
  const answers = [confirm, confirm, confirm, { kind: 'message' } as const].map(
    (each) => engine.ask(each).answer,
  );
  const stray = await shared.app.pinentry();
  await screenshot(stray.page, 'pinentry-confirm');
  await expectAccessible(stray.page);
  await stray.page.keyboard.press('Enter');
  await stray.gone();
  await (await shared.app.pinentry()).press('Cancel');
  await (await shared.app.pinentry()).press('Allow');
  const message = await shared.app.pinentry();
  await expect(message.form.getByRole('button')).toHaveText(['OK']);
  await message.confirm();
  expect((await Promise.all(answers)).map(({ outcome }) => outcome)).toEqual([
    'declined',
    'cancel',
    'ok',
    'ok',
  ]);
});

test('foreign text stays text, and the buttons stay in reach however long it is', async () => {
  const label = '<img src=x> \u202egro.elpmaxe';
  const { answer } = engine.ask({
    requester: '<b>x</b>\x1b',
    description: 'line\n'.repeat(200),
    key: { ...key, label },
  });
  const prompt = await shared.app.pinentry();
  await expect(prompt.form).toContainText('<b>x</b>\\x1b');
  await expect(prompt.form).toContainText('\\u202egro.elpmaxe');
  await expect(prompt.form.locator('b, img[src=x]')).toHaveCount(0);
  await expect(prompt.form.getByRole('button', { name: 'Unlock' })).toBeInViewport();
  await prompt.cancel();
  expect(await answer).toEqual({ outcome: 'cancel' });
});

test('a time-out, a closed window and a crash all deny, and the next prompt still shows', async () => {
  const { app } = shared;
  expect(await engine.ask({ timeoutSeconds: 0.2 }).answer).toEqual({ outcome: 'timeout' });

  const [closed, crashed, last] = ['Closed', 'Crashed', 'Last'].map((title) => engine.ask({ title }));
  const windowOf = async (title) => {
    await expect
      .poll(() =>
        app
          .findPage('pinentry')
          ?.locator('h1')
          .allTextContents()
          .catch(() => []),
      )
      .toEqual([title]);
    return app.electron.browserWindow(app.findPage('pinentry'));
  };
  await (await windowOf('Closed')).evaluate((window) => window.close());
  expect(await closed.answer).toEqual({ outcome: 'cancel' });
  await (
    await windowOf('Crashed')
  ).evaluate((window) => process.kill(window.webContents.getOSProcessId(), 'SIGKILL'));
  expect(await crashed.answer).toEqual({ outcome: 'cancel' });
  await windowOf('Last');
  await app.enterPassphrase('still here');
  expect(await last.answer).toEqual({ outcome: 'ok', passphrase: 'still here' });
});
