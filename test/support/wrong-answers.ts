import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

/** A copy of the build that expects other answers, which is how a faulty runtime looks from inside. */
export function buildWithWrongAnswers(folder: string, pick: (answers) => string[]) {
  cpSync('dist', folder, { recursive: true });
  const path = join(folder, 'algorithms.worker.js');
  let code = readFileSync(path, 'utf8');
  for (const answer of pick(JSON.parse(readFileSync('electron/core/doctor/known-answers.json', 'utf8')))) {
    const bytes = Buffer.from(answer, 'base64');
    bytes[bytes.length - 2] ^= 1;
    code = code.replace(answer, bytes.toString('base64'));
  }
  writeFileSync(path, code);
  return folder;
}
