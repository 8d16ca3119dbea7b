import type { AgentSettings } from '../../../shared/agent-settings';
import { KeygroveError, toFailure } from '../../../shared/errors';
import { plural } from '../../../shared/text';
import { decodeText } from '../base/decode-text';
import { readUserFile } from '../intake/read-file';

type Test = (passphrase: string) => boolean;

/** Its tests must all match. */
interface Block {
  accepts: boolean;
  tests: Test[];
}

const MAX_PATTERN_FILE_BYTES = 16 * 1024 * 1024;

const POSIX_CLASSES: Record<string, string> = {
  alnum: 'A-Za-z0-9',
  alpha: 'A-Za-z',
  blank: ' \\t',
  cntrl: '\\x00-\\x1f\\x7f',
  digit: '0-9',
  graph: '!-~',
  lower: 'a-z',
  print: ' -~',
  punct: '!-\\/:-@\\[-`{-~',
  space: '\\s',
  upper: 'A-Z',
  xdigit: '0-9A-Fa-f',
};

function testOf(line: string, ignoresCase: boolean): Test {
  const [, negation, source] = /^(!?)\/(.*?)\/?$/.exec(line) ?? [];
  if (source === undefined) {
    const fold = (text: string): string => (ignoresCase ? text.toLowerCase() : text);
    return (passphrase) => fold(passphrase) === fold(line);
  }
  const expression = new RegExp(
    source.replace(/\[:(\w+):\]/g, (whole, name: string) => POSIX_CLASSES[name] ?? whole),
    ignoresCase ? 'i' : '',
  );
  return (passphrase) => expression.test(passphrase) !== (negation === '!');
}

/** Reads a file in the format of gpg-check-pattern, and returns the test for "this passphrase is ruled out". */
export async function readPatternFile(path: string): Promise<Test> {
  const hint = 'Mend the file, or clear the setting check-passphrase-pattern.';
  const bytes = await readUserFile(path, MAX_PATTERN_FILE_BYTES).catch((error: unknown) => {
    throw new KeygroveError(
      'io',
      `The passphrase pattern file cannot be read. ${toFailure(error).message}`,
      hint,
    );
  });
  const blocks: Block[] = [];
  let accepting: Block | null = null;
  let ignoresCase = true;
  for (const [index, text] of decodeText(bytes).split('\n').entries()) {
    const line = text.trim();
    if (line === '' || line.startsWith('#')) continue;
    const malformed = (cause: string): KeygroveError =>
      new KeygroveError('malformed', `Line ${index + 1} of the pattern file ${path} ${cause}.`, hint);
    if (line.includes('\0')) throw malformed('is not text');
    if (line === '[case]' || line === '[icase]') ignoresCase = line === '[icase]';
    else if (line === '[reject]') accepting = null;
    else if (line === '[accept]') blocks.push((accepting = { accepts: true, tests: [] }));
    else {
      try {
        const test = testOf(line, ignoresCase);
        if (accepting) accepting.tests.push(test);
        else blocks.push({ accepts: false, tests: [test] });
      } catch {
        throw malformed('is not a regular expression');
      }
    }
  }
  // The first block that matches decides. Where none does, a file that ends by accepting rules it out.
  return (passphrase) => {
    const block = blocks.find(({ tests }) => tests.length > 0 && tests.every((test) => test(passphrase)));
    return block ? !block.accepts : accepting !== null;
  };
}

/** A sentence for each rule that a new passphrase breaks. */
export async function objectionsTo(passphrase: string, settings: AgentSettings): Promise<string[]> {
  const { minPassphraseLen, minPassphraseNonalpha, checkPassphrasePattern } = settings;
  const objections: string[] = [];
  if (Array.from(passphrase).length < minPassphraseLen) {
    objections.push(`A passphrase should be at least ${plural(minPassphraseLen, 'character')} long.`);
  }
  if (Array.from(passphrase.replace(/[\p{L}\p{M}]/gu, '')).length < minPassphraseNonalpha) {
    const others = plural(minPassphraseNonalpha, 'digit, space or symbol', 'digits, spaces or symbols');
    objections.push(`A passphrase should hold at least ${others}.`);
  }
  if (checkPassphrasePattern && (await readPatternFile(checkPassphrasePattern))(passphrase)) {
    objections.push('The pattern file rules this passphrase out.');
  }
  return objections;
}
