import { expect, test } from '@playwright/test';
import { App } from './app';

/** One app for all tests of a file or group, where they leave nothing behind. `start` launches it. */
export function shareApp(start: (app: App) => Promise<unknown>) {
  const shared = { app: undefined as App };
  test.beforeAll(() => start((shared.app = new App())));
  test.afterEach(() => expect(shared.app.pageErrors.splice(0)).toEqual([]));
  test.afterAll(() => shared.app.dispose());
  return shared;
}
