/**
 * The real window with 10,000 keys, drawn without a GPU.
 *
 * A stall is the longest time between two animation frames: during a drop, its preview, the import and the
 * arrival of the tree; then while scrolling by wheel-sized steps and by long jumps. A search's time runs from
 * a key press to the end of the frame that shows its result; the slowest key press counts.
 */
import type { Page } from '@playwright/test';
import { App } from '../e2e/support/app';
import { startDisplay } from '../e2e/support/display';
import { electronPath } from '../support/electron-node';
import { bigKeyring } from './big-keyring';
import type { Figure } from './harness';

const KEYS = 10_000;
const PATIENCE = { timeout: 600_000 };

function figure(work: string, samples: number[], what: string, atMost: number): Figure {
  const sorted = [...samples].sort((a, b) => a - b);
  const ours = `${samples.length} ${what}, median ${sorted[samples.length >> 1].toFixed(0)} ms`;
  return { work: `10,000 keys: ${work}`, ours, peer: '', value: sorted.at(-1), unit: 'ms', atMost };
}

async function frameTimes(page: Page, work: () => Promise<unknown>) {
  const watch = await page.evaluateHandle(() => {
    const state = { times: [], isOn: true };
    let last = performance.now();
    const onFrame = () => {
      const now = performance.now();
      state.times.push(now - last);
      last = now;
      if (state.isOn) requestAnimationFrame(onFrame);
    };
    requestAnimationFrame(onFrame);
    return state;
  });
  await work();
  return watch.evaluate(async (state) => {
    await new Promise(requestAnimationFrame);
    state.isOn = false;
    return state.times;
  });
}

async function importKeys(app: App, file: string) {
  const mainButton = app.page.locator('.dialog-foot .button-primary');
  await app.drop(file);
  await mainButton.filter({ hasText: 'Import' }).click(PATIENCE);
  await mainButton.filter({ hasText: 'Done' }).click(PATIENCE);
  await app.page
    .locator(`[aria-setsize="${KEYS + 1}"]`)
    .first()
    .waitFor(PATIENCE);
}

function scroll(page: Page) {
  return page.locator('[role=tree]').evaluate(async (tree) => {
    for (let frame = 0; frame < 240; frame++) {
      tree.scrollTop += frame < 140 ? 120 : tree.scrollHeight / 100;
      await new Promise(requestAnimationFrame);
    }
  });
}

async function searchTimes(page: Page, searches: string[]) {
  await page.keyboard.press('Control+f');
  const times = await page.evaluateHandle(() => {
    const found = [];
    const onKey = ({ timeStamp }) =>
      requestAnimationFrame(() => {
        const { port1, port2 } = new MessageChannel();
        port1.onmessage = () => found.push(performance.now() - timeStamp);
        port2.postMessage(null);
      });
    addEventListener('keydown', onKey, true);
    return found;
  });
  for (const search of searches) {
    await page.keyboard.type(search, { delay: 150 });
    if ((await page.locator('[role=treeitem]').count()) === 0) throw new Error(`"${search}" found nothing`);
    await page.keyboard.press('Escape', { delay: 150 });
  }
  return times.jsonValue();
}

export default async function benchmark(): Promise<Figure[]> {
  const { file, fingerprints } = await bigKeyring(KEYS);
  process.env.KEYGROVE_ELECTRON = await electronPath();
  const display = await startDisplay();
  process.env.DISPLAY = display.name;
  const app = new App();
  try {
    await app.generate('Bench <bench@example.org>');
    const page = await app.launch();
    await page.locator('[role=tree]').waitFor();
    const importing = await frameTimes(page, () => importKeys(app, file));
    const scrolling = await frameTimes(page, () => scroll(page));
    const searching = await searchTimes(page, ['ada oak', 'user9876@', fingerprints[4321].slice(-8)]);
    return [
      figure('slowest search', searching, 'key presses', 50),
      figure('longest stall while scrolling', scrolling, 'frames', 100),
      figure('longest stall while importing', importing, 'frames', 100),
    ];
  } finally {
    await app.dispose();
    display.stop();
  }
}
