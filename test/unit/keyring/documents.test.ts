import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ALL_DOCUMENTS } from '../../../electron/core/backup/all-documents';

const sources = readdirSync('electron', { recursive: true, encoding: 'utf8' }).filter((file) =>
  file.endsWith('.ts'),
);
const defined = sources.flatMap((file) =>
  [...readFileSync(join('electron', file), 'utf8').matchAll(/defineDocument\(\s*'([^']+)'/g)].map(
    ([, name]) => name,
  ),
);

test('check knows every document of the home', () => {
  expect(ALL_DOCUMENTS.map(({ name }) => name).sort()).toEqual(defined.sort());
});

test('the storage manual names every one', () => {
  const manual = readFileSync('docs/storage.md', 'utf8');
  expect(defined.filter((name) => !manual.includes(`\`${name}.json\``))).toEqual([]);
});
