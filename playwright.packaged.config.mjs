import base from './playwright.config.mjs';

export default {
  ...base,
  testDir: 'test',
  testMatch: ['packaged/*.spec.ts', 'e2e/app/journey.spec.ts'],
  globalSetup: [base.globalSetup, './test/packaged/global-setup.ts'],
  timeout: 600_000,
};
