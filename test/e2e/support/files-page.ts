import { readdirSync } from 'node:fs';
import { dirname } from 'node:path';
import type { Locator } from '@playwright/test';
import type { App } from './app';
import { expectAccessible, screenshot } from './page-tools';

export const namesBeside = (path: string) => readdirSync(dirname(path)).sort();

/** Locators for the queue and its dialogs, in whichever window `shared.app` has at the time. */
export function filesPage(shared: { app: App }, screenshotPrefix: string) {
  const rows = () => shared.app.page.getByRole('list', { name: 'Files' }).locator('> li');
  return {
    rows,
    row: (name: string) => rows().filter({ hasText: name }).first(),
    dialog: () => shared.app.page.getByRole('dialog'),
    button: (name: string, within: Locator = shared.app.page.locator('body')) =>
      within.getByRole('button', { name, exact: true }),
    summary: () => shared.app.page.locator('.queue-summary'),
    look: async (name: string) => {
      await screenshot(shared.app.page, `${screenshotPrefix}-${name}`);
      await expectAccessible(shared.app.page);
    },
  };
}
