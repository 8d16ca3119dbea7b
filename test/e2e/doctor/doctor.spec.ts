import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { buildWithWrongAnswers } from '../../support/wrong-answers';
import { type App, expect, expectAccessible, screenshot, test } from '../support';

const markers = (app: App) =>
  readdirSync(join(app.env.XDG_CACHE_HOME, 'keygrove/profiles'), { recursive: true }).filter((name) =>
    name.includes('passed-'),
  );

test('Help checks the installation and copies the report, and a runtime that passed is remembered', async ({
  app,
}) => {
  await app.generate('Alice <alice@example.org>');
  const page = await app.launch();
  await app.menu('doctor');
  const dialog = page.getByRole('dialog');
  await expect(dialog.getByRole('listitem')).toContainText([
    /Electron .* passes/,
    '1 key',
    'The agent answers',
    'The desktop has one',
    'GnuPG',
    'OpenSSH',
  ]);
  await expectAccessible(page);
  await screenshot(page, 'doctor');
  await dialog.getByRole('button', { name: 'Copy report' }).click();
  await expect.poll(() => app.readClipboard()).toMatch(/^ok +Home: It opens/m);
  await expect.poll(() => markers(app)).toHaveLength(1);
});

test('a runtime that gives a wrong answer is reported unasked', async ({ app }) => {
  const build = buildWithWrongAnswers(app.folder('build'), ({ modes }) => [modes[2].sealed]);
  const page = await app.launch({ build });
  await expect(page.getByText(/test of its cryptography failed.*fails at: GCM\./)).toBeVisible();
  expect(markers(app)).toEqual([]);
});

test('it can be reached where the home does not open', async ({ app }) => {
  writeFileSync(join(app.folder('keygrove'), 'format.json'), '{ "version": 99 }');
  const page = await app.launch();
  await page.getByRole('button', { name: 'Check this installation' }).click();
  await expect(page.getByRole('dialog')).toContainText('A newer Keygrove wrote it. Update Keygrove.');
  await screenshot(page, 'doctor-failed');
});
