import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { userInfo } from 'node:os';
import { join } from 'node:path';
import { beforeAll, describe, expect, test, vi } from 'vitest';
import { listSshKeys, setSshKeyOptions } from '../../../electron/core/agent/ssh/keys';
import { setOwnertrust } from '../../../electron/core/keyring/ownertrust';
import { buildTree } from '../../../electron/core/keyring/tree';
import { addLooseKey } from '../../../electron/core/loose/add';
import { splitPackets } from '../../../electron/core/pgp/packets';
import { unlockSecret } from '../../../electron/core/pgp/secret-key';
import { sshStrings } from '../../../electron/core/pgp/ssh-public-key';
import {
  hostAgent,
  PASSPHRASE,
  signRequest,
  sshClient,
  sshKeygen,
  startAgent,
  toolsWith,
} from '../../support/agent';
import { startSshd } from '../../support/agent-sshd';
import { Cli } from '../../support/cli';
import { importBytes } from '../../support/context';
import { Gpg } from '../../support/gpg';
import { digestFolder, onCleanUp, tempFile, tempFolder } from '../../support/temp';

const [FAILURE, SIGNATURE] = [5, 14];

describe('keygrove agent', () => {
  const cli = new Cli({ passphrase: PASSPHRASE });
  const socket = join(tempFolder(), 'ssh');
  const tools = toolsWith({ SSH_AUTH_SOCK: socket });
  let keys: Awaited<ReturnType<typeof sshKeygen>>[];
  let agent: Awaited<ReturnType<typeof startAgent>>;

  beforeAll(async () => {
    const kinds = ['ed25519', 'rsa -b 2048', 'ecdsa -b 256', 'ecdsa -b 384', 'ecdsa -b 521'];
    keys = await Promise.all(kinds.map((kind) => sshKeygen(kind, ...kind.split(' '))));
    agent = await startAgent(cli, ['--ssh-socket', socket]);
    await tools.ok(
      'ssh-add',
      keys.map(({ path }) => path),
    );
  });

  test('keys from ssh-add become protected orphans, and ssh-add -L lists them', async () => {
    const { stdout } = await tools.ok('ssh-add', ['-L']);
    expect(new Set(stdout.trim().split('\n'))).toEqual(new Set(keys.map(({ line }) => line)));
    const { orphans } = await cli.tree();
    expect(orphans.map(({ secret, unprotected }) => [secret, unprotected])).toEqual(
      keys.map(() => ['present', undefined]),
    );
  });

  test('each kind of signature logs in to a real sshd', async () => {
    const sshd = await startSshd(tempFolder(), keys.map(({ line }) => `${line}\n`).join(''));
    onCleanUp(sshd.close);
    const curves = ['256', '384', '521'].map((bits) => `ecdsa-sha2-nistp${bits}`);
    for (const algorithm of ['ssh-ed25519', 'rsa-sha2-256', 'rsa-sha2-512', ...curves]) {
      const args = sshd.login(join(tools.home, 'known'), `PubkeyAcceptedAlgorithms=${algorithm}`);
      expect((await tools.ok('ssh', args)).stdout).toContain('logged in');
    }
  });

  test('git signs a commit with gpg.format=ssh, and verifies it', async () => {
    const signers = tempFile(`alice@example.org ${keys[0].line}\n`);
    const settings = [
      'gpg.format=ssh',
      `user.signingKey=key::${keys[0].line}`,
      `gpg.ssh.allowedSignersFile=${signers}`,
    ];
    const git = (...args: string[]) =>
      tools.ok('git', [...settings.flatMap((each) => ['-c', each]), ...args]);
    await git('init');
    await git('commit', '--allow-empty', '-S', '-m', 'Signed');
    expect((await git('verify-commit', 'HEAD')).stderr).toContain(
      'Good "git" signature for alice@example.org',
    );
  });

  test('status shows the uses, and both SIGHUP and "forget" lock the keys', async () => {
    const status = async () => JSON.parse((await cli.ok(['agent', 'status', '--json'])).stdout).agents[0];
    const { unlocked, uses } = await status();
    expect(unlocked).toHaveLength(5);
    expect(uses[0]).toMatchObject({
      label: 'ed25519',
      purpose: 'sign a git commit or tag',
      outcome: 'allowed',
    });
    agent.child.kill('SIGHUP');
    await expect.poll(async () => (await status()).unlocked, { timeout: 30_000 }).toEqual([]);
    await tools.ok('ssh-add', ['-T', `${keys[0].path}.pub`]);
    expect((await cli.ok(['agent', 'status'])).stdout).toMatch(/Unlocked:\n +until .* ed25519\n/);
    await cli.ok(['agent', 'forget']);
    expect((await status()).unlocked).toEqual([]);
  });

  test('options set on the command line reach the running agent', async () => {
    await cli.ok(['agent', 'keys', 'rsa -b 2048', '--no-offer']);
    expect((await tools.ok('ssh-add', ['-L'])).stdout).not.toContain('ssh-rsa');
    const { stdout } = await cli.ok(['agent', 'keys', 'ed25519', '--confirm', '--lifetime', '60']);
    expect(stdout).toContain('[offered, confirm, lifetime 60 s]');
    // With a passphrase file and no --yes, nobody confirms.
    expect((await tools.run('ssh-add', ['-T', `${keys[0].path}.pub`])).code).toBe(1);
  });
});

describe('the SSH agent', () => {
  // The agent reads known_hosts.
  beforeAll(() => void vi.stubEnv('HOME', tempFolder()));

  async function withKey(passphrase = PASSPHRASE) {
    const [agent, key] = await Promise.all([hostAgent(), sshKeygen('laptop')]);
    const tools = toolsWith({ SSH_AUTH_SOCK: agent.sshSocket });
    agent.user.reply = () => passphrase;
    await tools.ok('ssh-add', [key.path]);
    agent.context.cache.clear();
    agent.user.prompts.length = 0;
    const sign = async () => (await (await sshClient(agent.sshSocket)).request(signRequest(key.blob)))?.[0];
    const listed = async () => (await tools.run('ssh-add', ['-L'])).stdout.includes(key.line);
    return { ...agent, key, tools, sign, listed };
  }

  test('offers live authentication subkeys, and never expired or revoked ones', async () => {
    const [gpg, cli] = [new Gpg(), new Cli()];
    const past = ['--faked-system-time', '20200101T000000'];
    const create = async (name: string, expiry: string, ...subkeys: string[][]) => {
      const { stdout } = await gpg.ok([
        ...past,
        '--status-fd',
        '1',
        '--quick-gen-key',
        name,
        'ed25519',
        'cert',
        expiry,
      ]);
      const master = /KEY_CREATED \w (\w+)/.exec(stdout)[1];
      for (const subkey of subkeys)
        await gpg.ok([
          '--faked-system-time',
          '20200102T000000',
          '--quick-add-key',
          master,
          'ed25519',
          ...subkey,
        ]);
      return master;
    };
    const live = await create('Live', 'never', ['auth', '1y'], ['sign'], ['auth']);
    await create('Expired master', '1y', ['auth']);
    const revoked = await create('Revoked master', 'never', ['auth']);
    await gpg.import(
      readFileSync(join(gpg.home, 'openpgp-revocs.d', `${revoked}.rev`), 'utf8').replace(':-----', '-----'),
    );
    await cli.ok(['import-secret', tempFile((await gpg.ok(['--export-secret-keys'])).bytes)]);

    const { context, sshSocket } = await hostAgent(cli.home);
    const expected = (await gpg.ok(['--export-ssh-key', live])).stdout.replace(/ openpgp:.*/, ' Live');
    expect((await toolsWith({ SSH_AUTH_SOCK: sshSocket }).ok('ssh-add', ['-L'])).stdout).toBe(expected);
    const ended = listSshKeys(context).filter((key) => key.ended);
    expect(ended).toHaveLength(5);
    const client = await sshClient(sshSocket);
    for (const { id, publicKey } of ended) {
      await expect(setSshKeyOptions(context, [id], { offered: true })).rejects.toThrow('never offered');
      expect((await client.request(signRequest(Buffer.from(publicKey.split(' ')[1], 'base64'))))[0]).toBe(
        FAILURE,
      );
    }
  });

  test("a stranger's expired binding does not end a loose key, and one's own does", async () => {
    const gpg = new Gpg();
    const at = (day: string) => ['--faked-system-time', `202001${day}T000000`, '--status-fd', '1'];
    const created = await gpg.ok([...at('01'), '--quick-gen-key', 'Binder', 'ed25519', 'cert', 'never']);
    const master = /KEY_CREATED \w (\w+)/.exec(created.stdout)[1];
    await gpg.ok([...at('02'), '--quick-add-key', master, 'ed25519', 'auth', '1y']);
    const secret = splitPackets((await gpg.ok(['--export-secret-keys'])).bytes).find(({ tag }) => tag === 7);

    const { context } = await hostAgent();
    await addLooseKey(context, { key: await unlockSecret(secret, ''), tag: 'ssh-client' });
    await importBytes(context, (await gpg.ok(['--export'])).bytes);
    expect(buildTree(context).masters[0].subkeys).toMatchObject([{ expired: true, secret: 'present' }]);
    expect(listSshKeys(context)).toMatchObject([{ offered: true }]);
    await setOwnertrust(context, [master], 'ultimate');
    expect(listSshKeys(context)).toMatchObject([{ offered: false, ended: 'expired' }]);
  });

  test('a key with a lifetime is never stored, and goes when its time is up', async () => {
    const [{ context, sshSocket, user, service }, key] = await Promise.all([hostAgent(), sshKeygen('brief')]);
    const tools = toolsWith({ SSH_AUTH_SOCK: sshSocket });
    const before = digestFolder(context.keyring.home);
    await tools.ok('ssh-add', ['-t', '600', '-c', key.path]);
    await tools.ok('ssh-add', ['-T', `${key.path}.pub`]);
    expect(user.prompts.map(({ kind }) => kind)).toEqual(['confirm']);
    expect(service.status().unlocked).toMatchObject([{ kind: 'temporary', label: 'brief' }]);
    await tools.ok('ssh-add', ['-t', '1', key.path]);
    await expect.poll(async () => (await tools.run('ssh-add', ['-l'])).code, { timeout: 30_000 }).toBe(1);
    expect(digestFolder(context.keyring.home)).toEqual(before);
  });

  test('removing a key stops its offer and keeps it in the keyring', async () => {
    const { context, key, tools, sign, listed, user } = await withKey('');
    for (const removal of [['-d', key.path], ['-D']]) {
      await tools.ok('ssh-add', removal);
      expect([await listed(), await sign()]).toEqual([false, FAILURE]);
      expect(buildTree(context).orphans).toMatchObject([{ secret: 'present' }]);
      await tools.ok('ssh-add', [key.path]);
      expect([await listed(), await sign()]).toEqual([true, SIGNATURE]);
    }
    expect(user.prompts).toEqual([]);
  });

  test('ssh-add -c has each use confirmed, and a cancel or a time-out denies', async () => {
    const { key, tools, sign, user, service } = await withKey('');
    await tools.ok('ssh-add', ['-c', key.path]);
    await tools.ok('ssh-add', [key.path]);
    for (const [answer, reply] of [
      ['', SIGNATURE],
      [{ outcome: 'cancel' }, FAILURE],
      [{ outcome: 'timeout' }, FAILURE],
    ] as const) {
      user.reply = () => answer;
      expect(await sign()).toBe(reply);
    }
    expect(user.prompts.map(({ kind }) => kind)).toEqual(['confirm', 'confirm', 'confirm']);
    expect(service.status().uses).toMatchObject([{ outcome: 'denied', count: 2 }, { outcome: 'allowed' }]);
  });

  test('a key with a restriction that cannot be kept, or a cancelled one, is not added', async () => {
    const [{ context, sshSocket, user, notices }, key] = await Promise.all([hostAgent(), sshKeygen('bound')]);
    const tools = toolsWith({ SSH_AUTH_SOCK: sshSocket });
    const hosts = tempFile(`example.org ${key.line}\n`);
    expect((await tools.run('ssh-add', ['-H', hosts, '-h', 'example.org', key.path])).code).toBe(1);
    expect(notices[0].message).toContain('restriction');
    user.reply = () => ({ outcome: 'cancel' });
    expect((await tools.run('ssh-add', [key.path])).code).toBe(1);
    expect(buildTree(context).orphans).toEqual([]);
  });

  test('ssh-add -x locks it, also against a request that is waiting for its prompt', async () => {
    const { tools, sign, listed, user } = await withKey();
    const withPassword = async (flag: string, password: string) => {
      const askpass = join(tools.home, 'askpass');
      writeFileSync(askpass, `#!/bin/sh\necho ${password}\n`, { mode: 0o700 });
      return (
        await tools.run('ssh-add', [flag], { env: { SSH_ASKPASS: askpass, SSH_ASKPASS_REQUIRE: 'force' } })
      ).code;
    };
    user.reply = () => undefined;
    const waiting = sign();
    await expect.poll(() => user.open.size, { timeout: 30_000 }).toBe(1);
    expect(await withPassword('-x', 'sesame')).toBe(0);
    user.answer(PASSPHRASE);
    expect([await waiting, await sign(), await listed()]).toEqual([FAILURE, FAILURE, false]);
    expect([await withPassword('-X', 'wrong'), await withPassword('-x', 'other')]).toEqual([1, 1]);
    expect(await withPassword('-X', 'sesame')).toBe(0);
    expect([await sign(), await listed()]).toEqual([SIGNATURE, true]);
  });

  test('50 clients at once share one prompt', async () => {
    const { sign, user } = await withKey();
    user.reply = () => undefined;
    const replies = Promise.all(Array.from({ length: 50 }, sign));
    await expect.poll(() => user.open.size, { timeout: 30_000 }).toBe(1);
    user.answer(PASSPHRASE);
    expect(await replies).toEqual(Array(50).fill(SIGNATURE));
    expect(user.prompts).toHaveLength(1);
  });

  test('a prompt closes when its client leaves', async () => {
    const { sshSocket, key, user } = await withKey();
    user.reply = () => undefined;
    const { connection } = await sshClient(sshSocket);
    await connection.writeMessage(signRequest(key.blob));
    await expect.poll(() => user.open.size, { timeout: 30_000 }).toBe(1);
    connection.stream.destroy();
    await expect.poll(() => user.open.size, { timeout: 30_000 }).toBe(0);
  });

  test('a prompt names the key, the account, the program and a hashed known host', async () => {
    const { key, tools, user, service } = await withKey();
    vi.stubEnv('HOME', tools.home);
    onCleanUp(() => vi.unstubAllEnvs());
    mkdirSync(join(tools.home, '.ssh'));
    const sshd = await startSshd(tempFolder(), key.line);
    onCleanUp(sshd.close);
    const login = () =>
      tools.ok('ssh', sshd.login(join(tools.home, '.ssh', 'known_hosts'), 'HashKnownHosts=yes'));
    await login();
    await login();
    expect(service.status().uses[0].requester).toBe(`ssh (to 127.0.0.1:${sshd.port})`);
    expect(user.prompts).toHaveLength(1);
    const [{ key: shown, description, requester }] = user.prompts;
    expect([shown.label, description]).toEqual([
      'laptop',
      `Enter the passphrase to log in as ${userInfo().username}.`,
    ]);
    expect(requester).toMatch(new RegExp(`^ssh, run by .+ \\(to 127.0.0.1:${sshd.port}\\)$`));
  });

  test('a forwarded agent is named for the server that the local ssh trusted with it', async () => {
    const { sshSocket, key, user } = await withKey();
    const client = await sshClient(sshSocket);
    for (const isForwarded of [1, 0]) {
      const binding = sshStrings('session-bind@openssh.com', key.blob, 'session', 'signature');
      await client.request(Buffer.concat([Buffer.of(27), binding, Buffer.of(isForwarded)]));
    }
    await client.request(signRequest(key.blob));
    expect(user.prompts[0].requester).toContain('(forwarded from the host with key SHA256:');
  });

  test('a malformed or oversized request closes that connection alone', async () => {
    const { sshSocket, key } = await withKey('');
    const bystander = await sshClient(sshSocket);
    const signing = signRequest(key.blob);
    for (const message of [
      Buffer.alloc(0),
      signing.subarray(0, 30),
      Buffer.concat([signing, Buffer.of(0)]),
      Buffer.of(17, 9),
    ]) {
      expect(await (await sshClient(sshSocket)).request(message)).toBeNull();
    }
    const { connection } = await sshClient(sshSocket);
    await connection.write(Buffer.of(0x7f, 0xff, 0xff, 0xff));
    expect(await connection.readMessage()).toBeNull();
    expect((await bystander.request(Buffer.of(200, 1, 2)))[0]).toBe(FAILURE);
    expect((await bystander.request(signing))[0]).toBe(SIGNATURE);
  });
});
