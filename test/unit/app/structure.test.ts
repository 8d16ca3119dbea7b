import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { expect, test } from 'vitest';
import { LAYERS } from '../../../scripts/lint/layers.mjs';
import { engineApi } from '../../../shared/api';
import { run } from '../../support/run';
import { tempFolder } from '../../support/temp';

/** The real linter's messages on a project of these files, by file. */
async function lint(files: Record<string, string>) {
  const root = tempFolder();
  const rules = { 'keygrove/layers': 'error', 'keygrove/no-circle': 'error' };
  const config = {
    plugins: [],
    categories: { correctness: 'off' },
    jsPlugins: [resolve('scripts/lint/plugin.mjs')],
    rules,
  };
  for (const [path, text] of Object.entries({ ...files, '.oxlintrc.json': JSON.stringify(config) })) {
    mkdirSync(dirname(join(root, path)), { recursive: true });
    writeFileSync(join(root, path), text);
  }
  const { stdout } = await run(resolve('node_modules/.bin/oxlint'), ['--format=json'], { cwd: root });
  return Object.fromEntries(
    JSON.parse(stdout).diagnostics.map(({ filename, message }) => [filename, message]),
  );
}

const IMPORTS = [
  "import { x } from 'PATH';",
  "import type { X } from 'PATH';",
  "export * from 'PATH';",
  "export const later = () => import('PATH');",
  "export type Whole = typeof import('PATH');",
  "export const now = require('PATH');",
];

test('the linter refuses an upward import of any form, and allows a downward one', async () => {
  const each = (folder: string, path: string) =>
    Object.fromEntries(
      IMPORTS.map((line, index) => [`electron/core/${folder}/${index}.ts`, line.replace('PATH', path)]),
    );
  const upward = each('keyring', '../secrets/leaf');
  const found = await lint({
    ...upward,
    ...each('keys', '../secrets/leaf'),
    'electron/core/secrets/leaf.ts': '',
    'electron/core/new/a.ts': 'export {};',
    'electron/core/files/a.ts': "import { readFile } from 'node:fs/promises';",
    'electron/core/files/b.ts': "import * as fs from 'node:fs';",
    'electron/core/base/bridged.ts': "export type Far = typeof import('../../bridge');",
    'electron/bridge.ts': '',
    'electron/core/base/computed.ts': "export const far = () => import('../keys' + '/0');",
    'electron/core/intake/a.ts': "import { readFile } from 'node:fs/promises';",
  });
  expect(found).toEqual({
    ...Object.fromEntries(
      Object.keys(upward).map((path) => [path, expect.stringContaining('keyring/ stands below secrets/')]),
    ),
    'electron/core/new/a.ts': expect.stringContaining('in no layer'),
    'electron/core/files/b.ts': expect.stringContaining('through intake/'),
    'electron/core/base/bridged.ts': expect.stringContaining('imports only'),
    'electron/core/base/computed.ts': expect.stringContaining('computed'),
    'electron/core/files/a.ts': expect.stringContaining('through intake/'),
  });
});

test('the linter finds a circle through types and import(), outside the core too', async () => {
  const found = await lint({
    'renderer/a.ts': "import type { B } from './b';",
    'renderer/b.tsx': "export const later = () => import('./a');",
    'renderer/c.ts': "import './a';",
  });
  expect(found).toEqual({
    'renderer/a.ts': 'Import circle: a.ts → b.tsx → a.ts.',
    'renderer/b.tsx': 'Import circle: b.tsx → a.ts → b.tsx.',
  });
});

test('the table has every folder of the core, and the manual draws it', () => {
  expect(Object.values(LAYERS).flat().sort()).toEqual(readdirSync('electron/core').sort());
  const manual = readFileSync('docs/architecture.md', 'utf8').replace(/ +/g, ' ');
  for (const [layer, folders] of Object.entries(LAYERS))
    expect(manual).toContain(`${layer} ${folders.join(' > ')} `);
});

test('a feature has one name everywhere', () => {
  const features = [...new Set(Object.keys(engineApi).map((call) => call.split('.')[0]))];
  const tested = ['unit', 'interop', 'e2e'].flatMap((kind) => readdirSync(join('test', kind)));
  for (const feature of features) {
    for (const folder of ['electron/core', 'electron/cli', 'renderer'])
      expect(readdirSync(folder), folder).toContain(feature);
    for (const folder of ['electron/engine/features', 'shared/api'])
      expect(readdirSync(folder), folder).toContain(`${feature}.ts`);
    expect(tested).toContain(feature);
  }
});
