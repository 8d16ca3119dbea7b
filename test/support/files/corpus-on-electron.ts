// Checks the rows whose files are named as arguments, and prints each outcome as JSON.
import { checkRow, corpusRows } from './corpus-rows';

async function main() {
  const outcomes = {};
  for (const row of corpusRows().filter(({ file }) => process.argv.includes(file)))
    outcomes[row.file] = await checkRow(row).then(() => 'as expected', String);
  console.log(JSON.stringify({ electron: process.versions.electron, outcomes }));
}

void main();
