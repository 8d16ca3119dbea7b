// Installs what is missing. Usage: node scripts/setup.mjs [app|test|packaged|platforms] [--system-only].
// Without a purpose it installs the npm packages only.
import { ensureNpmPackages } from './setup/npm-packages.mjs';
import { ensureSystemPackages } from './setup/system-packages.mjs';

const [purpose, flag] = process.argv.slice(2);

if (flag !== '--system-only') ensureNpmPackages();
if (purpose) ensureSystemPackages(purpose);
