import { describe, expect, test } from 'vitest';
import { checkRow, corpusRows } from '../../support/files/corpus-rows';
import { hasCorpus } from '../../support/temp';

const rows = hasCorpus ? corpusRows() : [];

describe.skipIf(!hasCorpus)('the corpus', () => {
  test('has its rows', () => expect(rows.length).toBeGreaterThan(100));
  test.for(rows)('$folder $file', (row) => checkRow(row));
});
