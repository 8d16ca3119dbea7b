import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { Cli } from '../../support/cli';
import { run, succeed } from '../../support/run';
import { tempFile, tempFolder } from '../../support/temp';

const CASES = [
  ['keygrove working-k', 'working-key'],
  ['keygrove --home sync show --js', '--json'],
  ['keygrove ghost rem', 'remove'],
  ['keygrove trust bob marg', 'marginal'],
  ['keygrove decrypt --passphrase-f', '--passphrase-file'],
];

const scriptFor = async (shell: string) => tempFile((await new Cli().ok(['completion', shell])).bytes);

describe('completion', () => {
  test('in bash', async () => {
    const lines = CASES.map(
      ([line]) =>
        `COMP_WORDS=(${line}); COMP_CWORD=${line.split(' ').length - 1}; _keygrove; echo "\${COMPREPLY[*]}"`,
    );
    const { stdout } = await succeed(
      run('bash', ['-c', [`source ${await scriptFor('bash')}`, ...lines].join('\n')]),
    );
    expect(stdout.trim().split('\n')).toEqual(CASES.map(([, word]) => word));
  });

  test('in an interactive zsh, with file names where there is no word', async () => {
    const folder = tempFolder();
    writeFileSync(join(folder, 'report.pdf'), '');
    const cases = [...CASES, ['keygrove encrypt rep', 'report.pdf']];
    const setUp = [
      'autoload compinit',
      'compinit -u -D',
      `source ${await scriptFor('zsh')}`,
      'keygrove() { print -r -- "${@[-1]}" >> typed }',
    ];
    writeFileSync(join(folder, '.zshrc'), setUp.join('\n'));
    const driver = [
      'zmodload zsh/zpty',
      'zpty shell zsh -d -i',
      "zpty -r shell seen '*PROMPT>*'",
      ...cases.map(([line]) => `zpty -w shell $'${line}\\t'; zpty -r shell seen $'*\\n*PROMPT>*'`),
      'cat typed',
    ];
    const env = { ZDOTDIR: folder, HOME: folder, PS1: 'PROMPT>', TERM: 'vt100' };
    const { stdout } = await succeed(run('zsh', ['-f', '-c', driver.join('\n')], { cwd: folder, env }));
    expect(stdout.trim().split('\n')).toEqual(cases.map(([, word]) => word));
  });
});
