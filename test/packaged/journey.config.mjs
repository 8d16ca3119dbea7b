// The journey on an installed app, for a user who cannot write to the checkout. The caller gives the display.
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import base from '../../playwright.config.mjs';

export default {
  ...base,
  testDir: '../e2e/app',
  testMatch: 'journey.spec.ts',
  globalSetup: undefined,
  outputDir: join(tmpdir(), 'journey-results'),
};
