import { describe, expect, test } from 'vitest';
import { checkRow, corpusRows, needsArgon2 } from '../../support/files/corpus-rows';
import { hasCorpus } from '../../support/temp';
import { isThorough } from '../../support/thorough';

const rows = hasCorpus ? corpusRows() : [];

describe.skipIf(!hasCorpus)('the corpus', () => {
  test('has its rows', () => expect(rows.length).toBeGreaterThan(100));
  test.for(rows)('$folder $file', (row, { skip }) => {
    skip(
      !isThorough && needsArgon2(row) && !row.file.includes('a05'),
      'one 2 GiB Argon2 row stands for the others',
    );
    return checkRow(row);
  });
});
