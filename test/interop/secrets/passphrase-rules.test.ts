import { describe, expect, test } from 'vitest';
import { readPatternFile } from '../../../electron/core/secrets/passphrase-rules';
import { askNewPassphrase } from '../../../electron/core/secrets/passphrases';
import type { AgentSettings } from '../../../shared/agent-settings';
import type { Answer } from '../../../shared/prompt';
import { configure, userContext } from '../../support/agent';
import { Cli } from '../../support/cli';
import { run } from '../../support/run';
import { tempFile } from '../../support/temp';

async function choose(settings: Partial<AgentSettings>, ...answers: (string | Answer)[]) {
  const { context, user } = await userContext();
  await configure(context, settings);
  user.reply = () => answers.shift() ?? { outcome: 'cancel' };
  const chosen = await askNewPassphrase(context, { title: '', description: '', allowEmpty: true });
  return { chosen, prompts: user.prompts };
}

describe('a new passphrase', () => {
  test.each(['eight ch', 'pässwört1', '密码密码密码密码。', ''])(
    '%j passes the default rules',
    async (passphrase) => {
      expect(await choose({}, passphrase)).toMatchObject({
        chosen: passphrase,
        prompts: [{ kind: 'new-passphrase' }],
      });
    },
  );

  test.each([
    ['seven 7', 'at least 8 characters'],
    ['😀😀😀😀', 'at least 8 characters'],
    ['onlylettërs', 'at least 1 digit'],
    ['Password 1', 'pattern file'],
  ])('%j can be taken anyway', async (passphrase, objection) => {
    const { chosen, prompts } = await choose(
      { checkPassphrasePattern: tempFile('/^password/') },
      passphrase,
      '',
    );
    expect([chosen, prompts[1]]).toMatchObject([
      passphrase,
      { okLabel: 'Take it anyway', description: expect.stringContaining(objection) },
    ]);
  });

  test('enforced rules ask again, and allow no empty one', async () => {
    const { chosen, prompts } = await choose(
      { enforcePassphraseConstraints: true, minPassphraseNonalpha: 2 },
      'one space',
      'two of them',
    );
    expect(chosen).toBe('two of them');
    expect(prompts).toMatchObject([
      { allowEmpty: false },
      { kind: 'new-passphrase', error: expect.stringContaining('2 digits') },
    ]);
  });

  test('from a passphrase file is held to the rules only where they are enforced', async () => {
    const cli = new Cli({ passphrase: 'x' });
    await cli.generate('Alice <alice@example.org>');
    await cli.ok(['agent', 'config', 'enforce-passphrase-constraints', 'on']);
    for (const [passphrase, cause] of [
      ['x', 'at least 8'],
      ['', 'empty'],
    ]) {
      expect(await cli.withPassphrase(passphrase).run(['generate', 'Bob'])).toMatchObject({
        code: 2,
        stderr: expect.stringContaining(cause),
      });
    }
  });
});

describe('a pattern file', () => {
  test.each([
    '# words\npassword  \n\n/^[[:digit:]]+$/\n/qwert\n',
    '[case]\nPassword\n[icase]\n!/[a-z]/\n',
    '[accept]\n/[0-9]/\n/[[:alpha:]]/\n[accept]\n/^.{12,}$/\n',
    'abc123\n[accept]\n/[0-9]/\n[reject]\n/word/\n',
  ])('%j decides as gpg-check-pattern does', async (patterns) => {
    const path = tempFile(patterns);
    const rulesOut = await readPatternFile(path);
    for (const input of [
      'password',
      'Password',
      'password1',
      '12345',
      'abc123',
      'myQWERTY',
      'a very long phrase',
    ]) {
      const { code } = await run('/usr/lib/gnupg/gpg-check-pattern', [path], { input });
      expect([input, Number(rulesOut(input))]).toEqual([input, code]);
    }
  });

  test.each(['utf8', 'utf16le'] as const)(
    'is read in %s with a byte-order mark and CRLF',
    async (encoding) => {
      const rulesOut = await readPatternFile(tempFile(Buffer.from('\ufeffgrün\r\n/^a+$/\r\n', encoding)));
      expect(['GRÜN', 'aaa', 'b'].map(rulesOut)).toEqual([true, true, false]);
    },
  );

  test('that is damaged or missing is refused when it is set', async () => {
    await expect(choose({ checkPassphrasePattern: tempFile('fine\n/(/\n') })).rejects.toThrow(
      /Line 2 .* not a regular expression/,
    );
    await expect(choose({ checkPassphrasePattern: `${tempFile('')}.gone` })).rejects.toThrow('No such file');
  });
});
