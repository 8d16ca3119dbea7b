import { test as base, expect } from '@playwright/test';
import { App } from './app';

export { App, expect };
export { shareApp } from './shared-app';
export { dragFiles, expectAccessible, screenshot } from './page-tools';

/** `app` is a fresh sandbox whose app is not yet running: prepare its home, then `await app.launch()`. */
export const test = base.extend<{ app: App }>({
  app: async ({}, use, testInfo) => {
    const app = new App();
    await use(app);
    if (testInfo.status !== testInfo.expectedStatus) {
      await app.page
        ?.screenshot({ path: testInfo.outputPath('failure.png'), timeout: 5000, caret: 'initial' })
        .catch(() => {});
      await testInfo.attach('stderr', { body: app.stderr });
    }
    await app.dispose();
    expect(app.pageErrors).toEqual([]);
  },
});
