import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, type Locator, type Page } from '@playwright/test';

/** Drags files over the page as a file manager would, so that the page's `File` objects have real paths. */
export async function dragFiles(page: Page, files: string[], target?: Locator) {
  const box = await (target ?? page.locator('body')).boundingBox();
  const session = await page.context().newCDPSession(page);
  const send = (type: 'dragEnter' | 'dragOver' | 'drop' | 'dragCancel') =>
    session.send('Input.dispatchDragEvent', {
      type,
      x: box.x + box.width / 2,
      y: box.y + box.height / 2,
      data: { items: [], files, dragOperationsMask: 1 },
    });
  await send('dragEnter');
  await send('dragOver');
  await nextFrame(page);
  await send('dragOver');
  const end = (type: 'drop' | 'dragCancel') => send(type).then(() => session.detach());
  return { drop: () => end('drop'), cancel: () => end('dragCancel') };
}

function nextFrame(page: Page) {
  return page.evaluate(() => new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done))));
}

async function inBothSchemes(page: Page, work: (scheme: string) => Promise<unknown>) {
  for (const colorScheme of ['dark', 'light'] as const) {
    await page.emulateMedia({ colorScheme });
    await nextFrame(page);
    await page.evaluate(() => {
      for (const animation of document.getAnimations()) {
        if (animation.effect.getComputedTiming().endTime !== Infinity) animation.finish();
      }
    });
    await work(colorScheme);
  }
}

/** With SCREENSHOTS=DIR in the environment, writes DIR/NAME-light.png and DIR/NAME-dark.png. */
export async function screenshot(page: Page, name: string) {
  const folder = process.env.SCREENSHOTS;
  if (!folder) return;
  await inBothSchemes(page, (scheme) =>
    page.screenshot({ path: join(folder, `${name}-${scheme}.png`), caret: 'initial' }),
  );
}

/** Fails on whatever axe-core finds serious or critical, light or dark. */
export async function expectAccessible(page: Page) {
  if (!(await page.evaluate('"axe" in window'))) {
    await page.evaluate(`${readFileSync('node_modules/axe-core/axe.min.js', 'utf8')}; undefined`);
  }
  await inBothSchemes(page, async (scheme) => {
    const findings = await page.evaluate(async (scheme) => {
      // React Aria's announcements outlive the elements that they refer to by some seconds.
      const context = { exclude: ['[data-live-announcer]'] };
      const options = scheme === 'dark' ? { runOnly: ['color-contrast'] } : {};
      const { violations } = await window.axe.run(context, {
        ...options,
        preload: false,
        resultTypes: ['violations'],
      });
      return violations
        .filter(({ impact }) => impact === 'serious' || impact === 'critical')
        .flatMap(({ id, nodes }) => nodes.map((node) => `${id}: ${node.html}\n${node.failureSummary}`));
    }, scheme);
    expect(findings, `accessibility, ${scheme}`).toEqual([]);
  });
}
