// Installs what is missing. Usage: node scripts/setup.mjs [app|test]; without either, the npm packages only.
import { ensureNpmPackages } from './setup/npm-packages.mjs';
import { APP_PACKAGES, ensureSystemPackages, TEST_PACKAGES } from './setup/system-packages.mjs';

const systemPackages = { app: APP_PACKAGES, test: TEST_PACKAGES }[process.argv[2]];

ensureNpmPackages();
if (systemPackages) ensureSystemPackages(systemPackages);
