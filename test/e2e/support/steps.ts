import type { Page } from '@playwright/test';
import { expectAccessible, screenshot } from './page-tools';

export async function inspect(page: Page, name: string) {
  await screenshot(page, name);
  await expectAccessible(page);
}

export async function act(page: Page, row: string, action: string) {
  await page.getByRole('treeitem', { name: row }).first().click({ button: 'right' });
  await page.getByRole('menuitem', { name: action }).click();
}
