// Mends `npm install --global GIT_URL`. To prepare its temporary clone, npm runs a second npm that
// inherits --global and so links the clone into the global folder. The first then unpacks the package
// through that link, and deletes it with the clone. A real folder in the link's place keeps it.
import { existsSync, lstatSync, mkdirSync, realpathSync, unlinkSync } from 'node:fs';
import { basename, join } from 'node:path';
import { ROOT } from './setup/run.mjs';

const { npm_config_global_prefix: prefix = '', _PACOTE_NO_PREPARE_: isSecondNpm } = process.env;
const installed = join(prefix, process.platform === 'win32' ? '' : 'lib', 'node_modules', 'keygrove');

const linksToThisClone =
  basename(ROOT).startsWith('git-clone') &&
  existsSync(installed) &&
  lstatSync(installed).isSymbolicLink() &&
  realpathSync(installed) === realpathSync(ROOT);

if (linksToThisClone && !isSecondNpm) {
  unlinkSync(installed);
  mkdirSync(installed);
}
