import base from './playwright.config.mjs';

export default {
  ...base,
  testDir: 'test/packaged',
  globalSetup: [base.globalSetup, './test/packaged/global-setup.ts'],
  timeout: 600_000,
};
