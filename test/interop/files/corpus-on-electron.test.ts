import { describe, expect, test } from 'vitest';
import { runScriptOnElectron } from '../../support/electron-node';
import { corpusRows, needsArgon2, type Row } from '../../support/files/corpus-rows';
import { hasCorpus } from '../../support/temp';
import { isThorough } from '../../support/thorough';

const rows = hasCorpus ? corpusRows() : [];

async function expectResults(chosen: Row[]) {
  const files = chosen.map(({ file }) => file);
  const { stdout, stderr } = await runScriptOnElectron('test/support/files/corpus-on-electron.ts', files);
  expect(JSON.parse(stdout || JSON.stringify(stderr))).toEqual({
    electron: expect.any(String),
    outcomes: Object.fromEntries(files.map((file) => [file, 'as expected'])),
  });
}

describe.skipIf(!hasCorpus)("the corpus on Electron's runtime", () => {
  test('every row without Argon2', () => expectResults(rows.filter((row) => !needsArgon2(row))));
  test.for(rows.filter(needsArgon2))('$file', (row, { skip }) => {
    skip(!isThorough && !row.file.includes('aes192'), 'one 2 GiB Argon2 row stands for the others');
    return expectResults([row]);
  });
});
