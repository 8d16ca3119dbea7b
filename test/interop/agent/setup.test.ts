import {
  existsSync,
  lstatSync,
  mkdirSync,
  readFileSync,
  rmSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, test, vi } from 'vitest';
import { askAgents } from '../../../electron/core/agent/control';
import { gnupgPlaces } from '../../../electron/core/agent/gpg/gpgconf';
import { applySwitch, planSwitch, readSwitches } from '../../../electron/core/agent/setup/switches';
import { isLive } from '../../../electron/core/agent/sockets/listener';
import { assuanClient, sshKeygen, startAgent, toolsWith, userContext } from '../../support/agent';
import { Cli } from '../../support/cli';
import { Gpg } from '../../support/gpg';
import { onCleanUp, tempFile, tempFolder } from '../../support/temp';

const PATIENT = { timeout: 30_000 };

describe('sockets', () => {
  test('are for their owner, replace a stale one, come back when removed, and go on exit', async () => {
    const [cli, socket] = [new Cli(), join(tempFolder(), 'ssh')];
    const crashed = await startAgent(cli, ['--ssh-socket', socket]);
    expect(statSync(socket).mode & 0o777).toBe(0o600);
    expect(await cli.run(['agent', '--ssh-socket', socket])).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('Another program'),
    });
    crashed.child.kill('SIGKILL');
    await crashed.exited;
    const agent = await startAgent(cli, ['--ssh-socket', socket]);
    expect(JSON.parse((await cli.ok(['agent', 'status', '--json'])).stdout).agents).toMatchObject([
      { pid: agent.child.pid },
    ]);
    rmSync(socket);
    await expect.poll(() => isLive(socket), PATIENT).toBe(true);
    agent.child.kill();
    expect([await agent.exited, existsSync(socket)]).toEqual([[0, null], false]);
  });

  test('never replace a file, and a bad path gets its cause', async () => {
    const file = tempFile('precious');
    const causes = {
      [file]: 'not a socket',
      [join(tempFolder(), 'x'.repeat(120))]: 'too long',
      [join(tempFolder(), 'no', 's')]: 'does not exist',
    };
    for (const [path, cause] of Object.entries(causes)) {
      expect(await new Cli().run(['agent', '--ssh-socket', path])).toMatchObject({
        code: 2,
        stderr: expect.stringContaining(cause),
      });
    }
    expect(readFileSync(file, 'utf8')).toBe('precious');
  });

  test('of a home with a long path lie in a short private folder', async () => {
    const agent = await startAgent(new Cli({ home: join(tempFolder(), 'h'.repeat(120)) }), []);
    const socket = /ssh at (.*)\.\n/.exec(agent.stderr)[1];
    onCleanUp(() => rmSync(dirname(socket), { recursive: true, force: true }));
    expect(statSync(dirname(socket)).mode & 0o777).toBe(0o700);
    expect((await toolsWith({ SSH_AUTH_SOCK: socket }).run('ssh-add', ['-l'])).stdout).toContain(
      'no identities',
    );
    agent.child.kill();
    await agent.exited;
  });

  test("a live gpg-agent's is taken only with --take-over", async () => {
    const [gpg, cli] = [new Gpg(), new Cli()];
    await gpg.generate('Alice');
    const { socket } = await gnupgPlaces(gpg.home);
    const pid = async () => (await (await assuanClient(socket)).send('GETINFO pid'))[0];
    const real = await pid();
    expect(await cli.run(['agent', '--gpg-socket', socket])).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('--take-over'),
    });
    expect(await pid()).toBe(real);
    const { child } = await startAgent(cli, ['--gpg-socket', socket, '--take-over']);
    expect(await pid()).toBe(`D ${child.pid}`);
  });
});

describe('the SSH switch', () => {
  async function withConfig(content: Buffer | null) {
    const user = tempFolder();
    vi.stubEnv('HOME', user);
    vi.stubEnv('SHELL', '/bin/sh');
    onCleanUp(() => vi.unstubAllEnvs());
    const config = join(user, '.ssh', 'config');
    mkdirSync(dirname(config));
    if (content) writeFileSync(config, content, { mode: 0o640 });
    const { context } = await userContext();
    const flip = async (enabled: boolean) => {
      const switching = { integration: 'ssh', enabled } as const;
      await applySwitch(context, switching, (await planSwitch(context, switching)).token);
    };
    return { context, config, profile: join(user, '.profile'), flip };
  }

  test.each(['', 'Host a\n  User b\n', 'Host a\r\n  User b', '# Gr\xfc\xdfe\n\n\n'])(
    'gives %j back byte for byte',
    async (text) => {
      const original = Buffer.from(text, 'latin1');
      const { context, config, profile, flip } = await withConfig(original);
      await flip(true);
      await flip(true);
      expect(readSwitches(context)).toEqual({ ssh: true, gpg: false, pinentry: false });
      expect(readFileSync(config, 'latin1').match(/IdentityAgent/g)).toHaveLength(1);
      await flip(false);
      expect([readFileSync(config), statSync(config).mode & 0o777, existsSync(profile)]).toEqual([
        original,
        0o640,
        false,
      ]);
    },
  );

  test("keeps a link and the user's later lines", async () => {
    const { config, flip } = await withConfig(null);
    symlinkSync(tempFile('Host a'), config);
    await flip(true);
    writeFileSync(config, 'Host later\n', { flag: 'a' });
    await flip(false);
    expect([lstatSync(config).isSymbolicLink(), readFileSync(config, 'utf8')]).toEqual([
      true,
      'Host a\nHost later\n',
    ]);
  });

  test('refuses a change that was not shown, broken markers and UTF-16', async () => {
    const { context, config, flip } = await withConfig(null);
    const switching = { integration: 'ssh', enabled: true } as const;
    const { token } = await planSwitch(context, switching);
    writeFileSync(config, '');
    await expect(applySwitch(context, switching, token)).rejects.toThrow('changed since it was shown');
    writeFileSync(config, '# >>> Keygrove\nHost mine\n');
    await expect(flip(true)).rejects.toThrow('were edited');
    writeFileSync(config, Buffer.from('\ufeffHost a\n', 'utf16le'));
    await expect(flip(true)).rejects.toThrow('UTF-16');
  });

  test('needs consent, and points ssh and the shell at a home with an odd name', async () => {
    const cli = new Cli({ home: join(tempFolder(), `it's 100% "ödd"`) });
    const options = { env: { SHELL: '/bin/sh' } };
    const [config, profile] = [join(cli.env.HOME, '.ssh', 'config'), join(cli.env.HOME, '.profile')];
    expect(await cli.run(['agent', 'enable', 'ssh'], options)).toMatchObject({
      code: 2,
      stdout: expect.stringContaining('+   IdentityAgent'),
    });
    expect(existsSync(config)).toBe(false);
    await cli.ok(['agent', 'enable', 'ssh', '--yes'], options);
    await startAgent(cli, []);
    const [tools, key] = [
      toolsWith({ SSH_AUTH_SOCK: '', SSH_CONNECTION: undefined }),
      await sshKeygen('odd'),
    ];
    await tools.ok('sh', ['-c', '. "$0" && ssh-add "$1"', profile, key.path]);
    const effective = async (env = {}) =>
      (await tools.ok('ssh', ['-F', config, '-G', 'example.org'], { env })).stdout;
    expect(await effective()).toContain(`identityagent ${cli.home}/sockets/ssh\n`);
    expect(await effective({ SSH_CONNECTION: '::1 1 ::1 22' })).not.toContain('identityagent');
  });
});

test('with the gpg switch on and no display, gpg starts our agent in place of gpg-agent', async () => {
  const cli = new Cli();
  const master = await cli.generate('Alice <alice@example.org>');
  await cli.ok(['agent', 'enable', 'gpg', '--yes']);
  const tools = toolsWith({ GNUPGHOME: cli.env.GNUPGHOME });
  const agents = () => askAgents(cli.home, 'status');
  try {
    await tools.run('gpg', ['--import'], { input: (await cli.ok(['export-public', master])).bytes });
    await tools.ok('gpg', ['--batch', '--sign'], { input: 'text' });
    await cli.ok(['agent', 'disable', 'gpg', '--yes']);
    await expect.poll(async () => (await agents())[0].gpg, PATIENT).toBeNull();
    expect(['bin/start-agent', '../.gnupg/gpg.conf'].map((path) => existsSync(join(cli.home, path)))).toEqual(
      [false, false],
    );
    await askAgents(cli.home, 'make-way');
    await expect.poll(agents, PATIENT).toEqual([]);
  } finally {
    for (const { pid } of await agents()) process.kill(pid);
  }
});

test('agent config shows, sets and restores a setting, and names what is wrong', async () => {
  const cli = new Cli();
  await cli.ok(['agent', 'config', 'max-cache-ttl', '60']);
  expect((await cli.ok(['agent', 'config'])).stdout).toContain('default-cache-ttl 600\nmax-cache-ttl 60\n');
  await cli.ok(['agent', 'config', 'max-cache-ttl', 'default']);
  expect((await cli.ok(['agent', 'config', 'max-cache-ttl'])).stdout).toBe('7200\n');
  expect((await cli.run(['agent', 'config', 'max-cache-ttl', '1h'])).stderr).toContain(
    'takes a whole number',
  );
  expect((await cli.run(['agent', 'config', 'nonsense', '1'])).stderr).toContain('no setting "nonsense"');
});
