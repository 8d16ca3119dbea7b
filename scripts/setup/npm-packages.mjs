import { existsSync, lstatSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT, runOrExit, say } from './run.mjs';

function readJson(path) {
  return existsSync(join(ROOT, path)) ? JSON.parse(readFileSync(join(ROOT, path), 'utf8')) : undefined;
}

function checkNode(range) {
  const wanted = range.replace('>=', '');
  if (process.versions.node.localeCompare(wanted, 'en', { numeric: true }) >= 0) return;
  say(`Keygrove needs Node ${wanted} or newer; this is ${process.versions.node}.`);
  process.exit(1);
}

/** Runs `npm ci` unless every package that package.json names is there in its version. */
export function ensureNpmPackages() {
  const { engines, devDependencies } = readJson('package.json');
  checkNode(engines.node);
  const isInstalled = ([name, version]) => readJson(`node_modules/${name}/package.json`)?.version === version;
  if (Object.entries(devDependencies).every(isInstalled)) return;
  // `npm ci` empties the folder, and a linked one is not ours alone.
  if (lstatSync(join(ROOT, 'node_modules'), { throwIfNoEntry: false })?.isSymbolicLink()) {
    return say('node_modules is a link and does not match package.json; it was left as it is.');
  }
  say('Installing the npm packages…');
  // Under `npm install --global GIT_URL` or `npm pack`, this npm would inherit the outer one's options.
  const options =
    '--include=dev --ignore-scripts --no-global --location=project --no-dry-run --loglevel=error';
  runOrExit('npm', ['ci', '--prefix=.', ...options.split(' ')], { stdio: ['ignore', 2, 2] });
}
