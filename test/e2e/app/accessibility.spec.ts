import { renameSync } from 'node:fs';
import { resolve } from 'node:path';
import type { Locator, Page } from '@playwright/test';
import { fillDemoHome } from '../../../scripts/demo/fill-home';
import { type App, expect, expectAccessible, screenshot, test } from '../support';
import { row } from '../support/sample-keys';

/** These end in "…" but lead to a native dialog or the pinentry, which have tests of their own. */
const NOT_OUR_DIALOG = /^(Encrypt files|From a file|Photo|Keygrove backup)…|passphrase…/;

function settled(page: Page) {
  return expect(page.getByRole('progressbar').and(page.locator(':not([aria-valuenow])'))).toHaveCount(0);
}

/** Whatever scrolls sideways, or is an overlay that reaches past the window's edge. */
function misfits(page: Page) {
  return page.evaluate(() => {
    const scrollers = document.querySelectorAll('body, .bar, .page-scroll, .details-content, .dialog-body');
    const overlays = document.querySelectorAll('.dialog, .floating');
    const isOutside = ({ left, top, right, bottom }) =>
      left < 0 || top < 0 || right > innerWidth || bottom > innerHeight;
    return [
      ...[...scrollers].filter((element) => element.scrollWidth > element.clientWidth),
      ...[...overlays].filter((element) => isOutside(element.getBoundingClientRect())),
    ].map((element) => element.className);
  });
}

async function examine(page: Page, name: string) {
  await test.step(name, async () => {
    await settled(page);
    await screenshot(page, `screen-${name.replace(/\W+/g, '-').replace(/-$/, '')}`);
    await expectAccessible(page);
    expect(await misfits(page)).toEqual([]);
  });
}

/** A dialog must take the focus, and Escape must close it. */
async function examineDialog(page: Page, name: string) {
  const dialog = page.locator('.dialog');
  await expect(page.locator('.dialog:focus-within')).toBeVisible();
  await examine(page, name);
  await page.keyboard.press('Escape');
  await expect(dialog).toHaveCount(0);
}

/** Opens, by the keyboard, every dialog that a menu or its submenus lead to and that is not yet `seen`. */
async function examineMenu(page: Page, name: string, open: () => Promise<void>, seen: Set<string>) {
  const menu = page.getByRole('menu').last();
  const item = (label: string) => menu.getByRole('menuitem', { name: label, exact: true });
  const labelsOf = (selector: string) => menu.locator(`${selector} [slot=label]`).allTextContents();
  await open();
  await menu.waitFor();
  const labels = await labelsOf('[role=menuitem]:not([aria-disabled])');
  const submenus = await labelsOf('[aria-haspopup]:not([aria-disabled])');
  await examine(page, `${name} menu`);
  while (await page.getByRole('menu').count()) await page.keyboard.press('Escape');

  for (const label of labels) {
    const leadsOn = submenus.includes(label) || (label.endsWith('…') && !NOT_OUR_DIALOG.test(label));
    if (!leadsOn || seen.has(label)) continue;
    seen.add(label);
    const choose = async () => {
      await open();
      await item(label).press('Enter');
    };
    if (submenus.includes(label)) {
      const openSubmenu = () => choose().then(() => page.getByRole('menu').nth(1).waitFor());
      await examineMenu(page, `${name} ${label}`, openSubmenu, seen);
    } else {
      await choose();
      await examineDialog(page, `${name} ${label}`);
    }
  }
}

async function examineRow(page: Page, name: string, search: string, target: Locator, seen: Set<string>) {
  await page.getByRole('searchbox').fill(search);
  await target.first().click({ position: { x: 90, y: 12 } });
  // A pointer that rests where the menu appears would open the submenu under it.
  await page.mouse.move(0, 0);
  await examine(page, name);
  await examineMenu(
    page,
    name,
    async () => {
      // The focus is back in the tree after each menu and dialog.
      await expect(page.getByRole('tree')).toBeFocused();
      await page.keyboard.press('Shift+F10');
    },
    seen,
  );
}

async function examinePages(app: App) {
  const { page } = app;
  for (const view of ['mine', 'loose', 'attention', 'files', 'notepad', 'sync', 'agent', 'settings']) {
    const before = await page.getByRole('heading', { level: 1 }).textContent();
    await app.menu(`view:${view}`);
    await expect(page.getByRole('heading', { level: 1 })).not.toHaveText(before);
    if (view !== 'settings') await examine(page, `view ${view}`);
  }
  for (const tab of await page.getByRole('tab').all()) {
    await tab.click();
    await page.getByRole('tabpanel').getByRole('heading').first().waitFor();
    await examine(page, `settings ${await tab.textContent()}`);
  }
}

test('every screen fits the smallest window, and axe-core finds nothing serious', async ({ app }) => {
  test.slow();
  renameSync(await fillDemoHome(resolve('dist/cli.js'), app.folder('demo')), app.home);
  const page = await app.launch();
  const [width, height] = (process.env.WINDOW_SIZE ?? '880x560').split('x').map(Number);
  await app.resize(width, height);

  const seen = new Set<string>();
  await examineRow(page, 'own key', 'alice@example', row(page, 'master', 'Alice'), seen);
  await examineRow(page, 'subkey', 'alice@example', row(page, 'subkey', 'auth'), seen);
  await examineRow(page, 'key', 'daniel', row(page, 'master', 'Daniel'), seen);
  for (const badge of ['Validity', 'Nest level']) {
    await page.locator('.details-badges').getByRole('button', { name: badge }).press('Enter');
    await page.getByRole('dialog', { name: badge }).getByRole('heading').first().waitFor();
    await examine(page, badge);
    await page.keyboard.press('Escape');
  }
  await examineRow(page, 'user ID', 'bruno', row(page, 'userId', 'Bruno'), seen);
  await examineRow(page, 'ghost', 'noor', row(page, 'ghost', 'Noor'), seen);
  await examineRow(page, 'orphan', 'ipsec', row(page, 'loose', 'ipsec'), new Set());
  await examineMenu(page, 'import', () => page.getByRole('button', { name: 'Import' }).press('Enter'), seen);
  expect(seen.size).toBeGreaterThan(20);

  for (const command of ['new-key', 'back-up']) {
    await app.menu(command);
    await examineDialog(page, command);
  }
  await app.drop(app.file('report.pdf', 'A report'));
  await examineDialog(page, 'encrypt');
  await examinePages(app);
});
