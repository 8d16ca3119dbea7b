import base from './playwright.config.mjs';

export default {
  ...base,
  testDir: 'test',
  testMatch: ['platforms/*.spec.ts', 'e2e/app/journey.spec.ts'],
  globalSetup: './test/platforms/global-setup.ts',
  timeout: 600_000,
};
