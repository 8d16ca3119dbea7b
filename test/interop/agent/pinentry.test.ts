import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { resolve } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import type { Answer } from '../../../shared/prompt';
import { agentlessGnupg, hostAgent, PASSPHRASE, startAgent, toolsWith } from '../../support/agent';
import { Cli } from '../../support/cli';
import { Gpg } from '../../support/gpg';
import { onCleanUp, tempFile, tempFolder } from '../../support/temp';

const PINENTRY = resolve('dist/pinentry-cli.js');

describe('keygrove-pinentry with a running app', () => {
  let app: Awaited<ReturnType<typeof hostAgent>>;
  beforeAll(async () => {
    app = await hostAgent();
    await app.service.serveControl();
  });

  /** The replies other than a bare OK. */
  async function converse(lines: string[], ...answers: (string | Answer)[]) {
    app.user.prompts.length = 0;
    app.user.reply = () => answers.shift();
    const tools = toolsWith({ KEYGROVE_HOME: app.context.keyring.home });
    const { stdout } = await tools.ok(process.execPath, [PINENTRY, '--no-global-grab'], {
      input: `${lines.join('\n')}\n`,
    });
    return stdout
      .split('\n')
      .filter((line) => line && !line.startsWith('OK'))
      .map((line) => line.replace(/^(ERR \d+).*/, '$1'));
  }

  test('GETPIN shows the texts, and an error only once', async () => {
    const texts = [
      'SETDESC Für+dich%0Aline 2',
      'SETPROMPT _PIN:',
      'SETERROR Bad PIN',
      'SETOK _Go',
      'SETTIMEOUT 9',
      `OPTION owner=${process.pid}`,
    ];
    expect(await converse([...texts, 'GETPIN', 'GETPIN'], '100%', '')).toEqual(['D 100%25']);
    const [first, second] = app.user.prompts;
    expect(first).toMatchObject({
      kind: 'passphrase',
      title: 'Enter a PIN',
      description: 'Für+dich\nline 2',
      label: 'PIN',
      error: 'Bad PIN',
      okLabel: 'Go',
      timeoutSeconds: 9,
      requester: expect.stringContaining('through gpg-agent'),
    });
    expect(second.error).toBeUndefined();
  });

  test('a repeat or a quality bar makes it a new passphrase', async () => {
    expect(
      await converse(['SETREPEAT', 'GETPIN', 'SETQUALITYBAR', 'GETPIN', 'GETPIN'], 'a', 'b', 'c'),
    ).toEqual(['S PIN_REPEATED', 'D a', 'S PIN_REPEATED', 'D b', 'D c']);
    expect(app.user.prompts.map(({ kind }) => kind)).toEqual([
      'new-passphrase',
      'new-passphrase',
      'passphrase',
    ]);
  });

  test('CONFIRM and MESSAGE give the codes for no, cancel and time-out', async () => {
    const lines = [
      'SETNOTOK _No',
      ...Array(4).fill('CONFIRM'),
      'MESSAGE',
      'CONFIRM --one-button',
      'NONSENSE',
    ];
    const replies = await converse(
      lines,
      '',
      { outcome: 'declined' },
      { outcome: 'cancel' },
      { outcome: 'timeout' },
      '',
      '',
    );
    expect(replies).toEqual([114, 99, 62, 275].map((code) => `ERR ${5 * 2 ** 24 + code}`));
    expect(app.user.prompts.slice(3)).toMatchObject([
      { kind: 'confirm', declineLabel: 'No' },
      { kind: 'message' },
      { kind: 'message' },
    ]);
  });

  test('the command line asks there too, where it has no terminal', async () => {
    app.user.reply = () => PASSPHRASE;
    const cli = new Cli({ home: app.context.keyring.home, passphrase: null });
    await cli.generate('Alice <alice@example.org>');
    expect(app.user.prompts.at(-1)).toMatchObject({
      kind: 'new-passphrase',
      requester: 'keygrove on the command line',
    });
  });
});

describe('without a display', () => {
  /** Runs a shell command on a terminal of its own, and types the passphrase when it is asked for. */
  async function onTerminal(command: string, env: Record<string, string>) {
    const child = spawn('script', ['-qec', `GPG_TTY=$(tty) ${command}`, '/dev/null'], {
      env: { PATH: process.env.PATH, ...env },
    });
    onCleanUp(() => child.kill());
    let screen = '';
    child.stdout.on(
      'data',
      (chunk) => (screen += chunk).endsWith('Passphrase: ') && child.stdin.write(`${PASSPHRASE}\r`),
    );
    const [code] = await once(child, 'close');
    expect(screen).not.toContain(PASSPHRASE);
    return { code, screen };
  }

  test('a real gpg-agent asks through it on the terminal, and fails clearly with none', async () => {
    const [gpg, cli] = [new Gpg(PASSPHRASE), new Cli()];
    await gpg.generate('Alice <alice@example.org>');
    await cli.ok(['agent', 'enable', 'pinentry', '--yes'], { env: { GNUPGHOME: gpg.home } });
    const tools = toolsWith({ GNUPGHOME: gpg.home, GPG_TTY: '' });
    expect((await tools.run('gpg', ['--batch', '--sign'], { input: 'text' })).stderr).toContain(
      'No pinentry',
    );
    const file = tempFile('text');
    expect(await onTerminal(`gpg --sign ${file}`, tools.env)).toMatchObject({
      code: 0,
      screen: expect.stringContaining('Alice'),
    });
    await gpg.ok(['--verify', `${file}.gpg`]);
  });

  test('it says why it cannot ask', async () => {
    const { stdout } = await toolsWith({ KEYGROVE_HOME: tempFolder() }).ok(process.execPath, [PINENTRY], {
      input: 'GETPIN\n',
    });
    expect(stdout).toContain('ERR 83886165 There is no display, and there is no terminal');
  });

  test("keygrove agent with no terminal of its own asks on gpg's", async () => {
    const cli = new Cli({ passphrase: PASSPHRASE });
    const master = await cli.generate('Alice <alice@example.org>');
    const gnupg = await agentlessGnupg((await cli.ok(['export-public', master])).bytes);
    const agent = await startAgent(cli.withPassphrase(null), ['--gpg-socket', gnupg.socket]);
    expect((await gnupg.run('gpg', ['--sign'], { input: 'text', env: { GPG_TTY: '' } })).stderr).toContain(
      'No pinentry',
    );
    await expect.poll(() => agent.stderr).toContain('--passphrase-file');
    expect(await onTerminal(`gpg --sign ${tempFile('text')}`, gnupg.env)).toMatchObject({
      code: 0,
      screen: expect.stringContaining('Asked by gpg'),
    });
  });
});
