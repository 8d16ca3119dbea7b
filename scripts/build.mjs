// Builds dist/, which runs without node_modules.
import { globFiles, bundle, fromRoot, output, readJson } from './build/bundle.mjs';
import { libraryModes } from './build/library-modes.mjs';
import { collectLicences } from './build/licences.mjs';
import { publish } from './build/publish.mjs';
import { realFiles } from './build/real-files.mjs';
import { NODE_TARGET, PAGE_TARGET } from './build/targets.mjs';
import { buildVendors, lazyVendors } from './build/vendors.mjs';
import { readFileSync } from 'node:fs';
import { basename } from 'node:path';

const manifest = readJson('package.json');
const vendors = new Set();

const workers = globFiles('electron/core', '.worker.ts').map((file) => [basename(file, '.ts'), file]);

function buildNode() {
  return bundle({
    entryPoints: {
      main: 'electron/main/index.ts',
      engine: 'electron/engine/index.ts',
      cli: 'electron/cli/index.ts',
      'pinentry-cli': 'electron/cli/pinentry.ts',
      ...Object.fromEntries(workers),
    },
    platform: 'node',
    target: NODE_TARGET,
    external: ['electron'],
    // `import()` becomes `require()`, which spares the start of Node's module loader.
    supported: { 'dynamic-import': false },
    define: {
      APP_VERSION: JSON.stringify(manifest.version),
      ELECTRON_VERSION: JSON.stringify(manifest.devDependencies.electron),
    },
    plugins: [libraryModes, realFiles, lazyVendors(vendors)],
  });
}

function buildPreloads() {
  return bundle({
    entryPoints: {
      'window-preload': 'electron/preload/window.ts',
      'pinentry-preload': 'electron/preload/pinentry.ts',
    },
    format: 'cjs',
    target: PAGE_TARGET,
    external: ['electron'],
  });
}

/** A page is index.html, index.js and index.css in a folder that is served as an origin of its own. */
async function buildPage(name, source, { splitting }) {
  const built = await bundle({
    entryPoints: [`${source}/index.tsx`],
    outdir: `dist/${name}`,
    format: 'esm',
    target: PAGE_TARGET,
    splitting,
    minify: true,
    loader: { '.woff2': 'file', '.svg': 'file', '.png': 'file' },
    define: { 'process.env.NODE_ENV': '"production"' },
  });
  const copy = (from) => output(`${name}/${basename(from)}`, readFileSync(fromRoot(from)));
  return { ...built, files: [...built.files, copy(`${source}/index.html`), copy('resources/icon.svg')] };
}

function copyIcons() {
  return globFiles('resources/icons', '.png').map((file) =>
    output(`icons/${basename(file)}`, readFileSync(fromRoot(file))),
  );
}

function makeExecutable(file) {
  if (!Object.values(manifest.bin).some((bin) => fromRoot(bin) === file.path)) return file;
  const code = Buffer.from(file.contents)
    .toString()
    .replace(/^#!.*\n/, '');
  return { path: file.path, contents: Buffer.from(`#!/usr/bin/env node\n${code}`), mode: 0o755 };
}

try {
  const parts = await Promise.all([
    buildNode().then(async (node) => [node, await buildVendors(vendors)]),
    buildPreloads(),
    // Loading the main window's many small chunks takes longer than parsing them all.
    buildPage('window', 'renderer', { splitting: false }),
    buildPage('pinentry', 'renderer/pinentry', { splitting: true }),
  ]).then((built) => built.flat());
  publish([
    ...parts.flatMap((part) => part.files).map(makeExecutable),
    ...copyIcons(),
    output('THIRD-PARTY-LICENCES.txt', collectLicences(parts.flatMap((part) => part.inputs))),
  ]);
} catch (error) {
  // esbuild has printed its own errors already.
  if (!error.errors) throw error;
  process.exitCode = 1;
}
