import { existsSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, beforeEach, describe, expect, test } from 'vitest';
import { unescapeBytes } from '../../../electron/core/agent/assuan/syntax';
import { gnupgPlaces } from '../../../electron/core/agent/gpg/gpgconf';
import { findValue, parseSexp } from '../../../electron/core/key-files/sexp';
import { changeKeyring } from '../../../electron/core/keyring/change';
import { addLooseKey } from '../../../electron/core/loose/add';
import { unlockSecret } from '../../../electron/core/pgp/secret-key';
import {
  agentlessGnupg,
  assuanClient,
  configure,
  hostAgent,
  PASSPHRASE,
  startAgent,
} from '../../support/agent';
import { Cli } from '../../support/cli';
import { Gpg } from '../../support/gpg';
import { tempFile } from '../../support/temp';

const KINDS = [
  ['ed25519', 'cv25519'],
  ['rsa2048', 'rsa2048'],
  ['nistp256', 'nistp256'],
  ['nistp384', 'nistp384'],
  ['nistp521', 'nistp521'],
  ['brainpoolP256r1', 'brainpoolP256r1'],
];
const HASH = `SETHASH 8 ${'AB'.repeat(32)}`;

/** Has the secrets and a real gpg-agent. It makes the keys and checks our answers. */
const peer = new Gpg(PASSPHRASE);
const cli = new Cli({ passphrase: PASSPHRASE });
const masters: Record<string, string> = {};
let publicKeys: Buffer;
let keygrips: string[];

beforeAll(async () => {
  for (const [signing, encrypting] of KINDS) {
    masters[signing] = await peer.generate(`${signing} <${signing}@example.org>`, signing);
    await peer.ok(['--quick-add-key', masters[signing], encrypting, 'encr']);
  }
  publicKeys = (await peer.ok(['--export'])).bytes;
  keygrips = (await peer.records('-K')).filter(([type]) => type === 'grp').map((fields) => fields[9]);
  await cli.ok(['import-secret', tempFile((await peer.ok(['--export-secret-keys'])).bytes)]);
});

describe('stock gpg with public keys only, through keygrove agent', () => {
  let gnupg: Awaited<ReturnType<typeof agentlessGnupg>>;
  beforeAll(async () => {
    gnupg = await agentlessGnupg(publicKeys);
    await startAgent(cli, ['--gpg-socket', gnupg.socket]);
  });

  test('gpg -K lists every secret key, without a warning', async () => {
    const { stdout, stderr } = await gnupg.ok('gpg', ['-K', '--with-colons']);
    const availability = stdout
      .split('\n')
      .filter((line) => /^(sec|ssb)/.test(line))
      .map((line) => line.split(':')[14]);
    expect([availability, stderr]).toEqual([Array(12).fill('+'), '']);
  });

  test.each(KINDS)('signs with %s and decrypts with %s', async (kind) => {
    const signed = await gnupg.ok('gpg', ['-u', masters[kind], '--sign'], { input: 'text' });
    expect((await peer.ok(['--status-fd', '1', '--verify'], { input: signed.bytes })).stdout).toContain(
      `VALIDSIG ${masters[kind]}`,
    );
    const encrypted = await peer.ok(['-r', masters[kind], '--encrypt'], { input: 'secret' });
    expect((await gnupg.ok('gpg', ['--decrypt'], { input: encrypted.bytes })).stdout).toBe('secret');
  });

  test('git commit -S', async () => {
    await gnupg.ok('git', ['init']);
    await gnupg.ok('git', ['commit', '--allow-empty', `-S${masters.ed25519}`, '-m', 'Signed']);
    expect((await gnupg.ok('git', ['verify-commit', 'HEAD'])).stderr).toContain('Good signature');
  });

  test('pass', async () => {
    await gnupg.ok('pass', ['init', masters.ed25519]);
    await gnupg.ok('pass', ['insert', '-m', 'mail'], { input: 'hunter2\n' });
    expect((await gnupg.ok('pass', ['show', 'mail'])).stdout).toBe('hunter2\n');
  });

  test('gpg gets no secret key out', async () => {
    const { bytes, stderr } = await gnupg.run('gpg', ['--export-secret-keys', masters.ed25519]);
    expect([bytes.length, stderr]).toEqual([0, expect.stringContaining('Forbidden')]);
  });
});

describe("gpg-agent's protocol", () => {
  let agent: Awaited<ReturnType<typeof hostAgent>>;
  let gnupg: Awaited<ReturnType<typeof agentlessGnupg>>;
  let client: Awaited<ReturnType<typeof assuanClient>>;
  const sign = (...options: string[]) =>
    gnupg.run('gpg', [...options, '-u', masters.ed25519, '--sign'], { input: 'text' });

  beforeAll(async () => {
    [agent, gnupg] = await Promise.all([hostAgent(cli.home), agentlessGnupg(publicKeys)]);
    await agent.service.serveGpg(gnupg.socket, { takeOver: false });
  });

  beforeEach(async () => {
    agent.context.cache.clear();
    rmSync(join(cli.home, 'agent.json'), { force: true });
    rmSync(join(cli.home, 'spare', 'agent.json'), { force: true });
    agent.user.prompts.length = 0;
    agent.user.reply = () => PASSPHRASE;
    client = await assuanClient(gnupg.socket);
  });

  test('READKEY and KEYINFO answer as gpg-agent does', async () => {
    const real = await assuanClient((await gnupgPlaces(peer.home)).socket);
    await real.send('RELOADAGENT');
    const numbers = (lines: string[]) => {
      const sexp = parseSexp(
        unescapeBytes(
          lines
            .slice(0, -1)
            .map((line) => line.slice(2))
            .join(''),
        ),
      );
      return ['n', 'e', 'q', 'curve', 'flags'].map((name) => findValue(sexp, name)?.toString('hex'));
    };
    for (const keygrip of keygrips) {
      expect(numbers(await client.send(`READKEY ${keygrip}`))).toEqual(
        numbers(await real.send(`READKEY ${keygrip}`)),
      );
      expect(await client.send(`KEYINFO ${keygrip}`)).toEqual(await real.send(`KEYINFO ${keygrip}`));
    }
    const absent = '0'.repeat(40);
    for (const line of [
      `KEYINFO ${absent}`,
      `HAVEKEY ${absent}`,
      `HAVEKEY ${absent} ${keygrips[0]}`,
      'HAVEKEY xyz',
      'PKSIGN',
      'NONSENSE',
      'OPTION nonsense',
      'GETINFO nonsense',
      'GETINFO restricted',
      'GET_PASSPHRASE --no-ask id X X X',
      'CLEAR_PASSPHRASE id',
      `PRESET_PASSPHRASE ${absent} -1 41`,
      'OPTION pinentry-mode=nonsense',
    ]) {
      expect([line, await client.code(line)]).toEqual([line, await real.code(line)]);
    }
    expect(await client.send('KEYINFO --list')).toHaveLength(13);
  });

  test('one prompt names the key and the program; then the cache answers until CLEAR_PASSPHRASE', async () => {
    expect([(await sign()).code, (await sign()).code]).toEqual([0, 0]);
    expect(agent.user.prompts).toMatchObject([
      {
        requester: expect.stringMatching(/^gpg/),
        description: 'Enter the passphrase to make an OpenPGP signature.',
        key: { fingerprint: masters.ed25519 },
      },
    ]);
    expect((await client.send(`KEYINFO ${keygrips[0]}`))[0]).toContain(' 1 P ');
    await client.send(`CLEAR_PASSPHRASE --mode=normal ${keygrips[0]}`);
    expect(agent.service.status().unlocked).toEqual([]);
  });

  test('a cancel, a time-out and a wrong passphrase each have their error', async () => {
    for (const [answer, text] of [
      [{ outcome: 'cancel' }, 'Operation cancelled'],
      [{ outcome: 'timeout' }, 'Timeout'],
      ['wrong', 'Bad passphrase'],
    ] as const) {
      agent.user.reply = () => answer;
      expect((await sign()).stderr).toContain(`signing failed: ${text}`);
    }
  });

  test('pinentry modes ask the user nothing', async () => {
    const loopback = ['--pinentry-mode', 'loopback', '--passphrase'];
    expect((await sign('--pinentry-mode', 'cancel')).stderr).toContain('cancelled');
    expect((await sign('--pinentry-mode', 'error')).stderr).toContain('No pinentry');
    expect((await sign(...loopback, 'wrong')).stderr).toContain('Bad passphrase');
    expect((await sign(...loopback, PASSPHRASE)).code).toBe(0);
    await configure(agent.context, { allowLoopbackPinentry: false });
    expect((await sign(...loopback, PASSPHRASE)).stderr).toContain('Not supported');
    expect(agent.user.prompts).toEqual([]);
  });

  test('use-cache-for-signing=0 asks every time, and shows a description that is not gpg’s', async () => {
    for (const line of [
      'OPTION use-cache-for-signing=0',
      `SIGKEY ${keygrips[0]}`,
      HASH,
      'SETKEYDESC Release+1.0%21',
      'PKSIGN',
      'PKSIGN',
    ]) {
      expect(await client.code(line)).toBe(0);
    }
    expect(agent.user.prompts.map(({ description }) => description.endsWith('Release 1.0!'))).toEqual([
      true,
      false,
    ]);
  });

  test('gpg -c asks for a new passphrase under the rules, and finds it in the cache', async () => {
    const answers = ['short', { outcome: 'declined' } as const, 'p%ss + wörd 1'];
    agent.user.reply = () => answers.shift();
    const { bytes } = await gnupg.ok('gpg', ['--no-batch', '--no-tty', '-c'], { input: 'note' });
    expect((await gnupg.ok('gpg', ['-d'], { input: bytes })).stdout).toBe('note');
    expect(agent.user.prompts.map(({ kind }) => kind)).toEqual([
      'new-passphrase',
      'confirm',
      'new-passphrase',
    ]);
    expect((await new Gpg('p%ss + wörd 1').ok(['-d'], { input: bytes })).stdout).toBe('note');
  });

  test("GET_PASSPHRASE never gives out a key's passphrase", async () => {
    await sign();
    const [{ id }] = agent.service.status().unlocked;
    for (const cacheId of [keygrips[0], masters.ed25519, id])
      expect(await client.code(`GET_PASSPHRASE --no-ask ${cacheId}`)).not.toBe(0);
    agent.user.reply = () => 'a%b';
    expect(await client.send('GET_PASSPHRASE app:id Try+again PIN: Why%0Anot')).toEqual(['OK 612562']);
    expect(agent.user.prompts[1]).toMatchObject({
      error: 'Try again',
      label: 'PIN',
      description: 'Why\nnot',
    });
    expect(await client.send('GET_PASSPHRASE --data --no-ask app:id')).toEqual(['D a%25b', 'OK']);
  });

  test('PRESET_PASSPHRASE works once it is allowed', async () => {
    const preset = async (passphrase: string) =>
      (
        await gnupg.run('/usr/lib/gnupg/gpg-preset-passphrase', ['--preset', keygrips[0]], {
          input: passphrase,
        })
      ).stderr;
    expect(await preset(PASSPHRASE)).toContain('Not supported');
    await configure(agent.context, { allowPresetPassphrase: true, defaultCacheTtl: 0 });
    expect(await preset('wrong')).toContain('Bad passphrase');
    expect(await preset(PASSPHRASE)).toBe('');
    expect([(await sign()).code, agent.user.prompts]).toEqual([0, []]);
    expect(await client.code(`GET_PASSPHRASE --no-ask ${keygrips[0]}`)).toBe(58);
  });

  test('GET_CONFIRMATION, GETINFO and the commands that are refused', async () => {
    expect(await client.code('GET_CONFIRMATION Really+go+on?')).toBe(0);
    expect(agent.user.prompts).toMatchObject([{ kind: 'confirm', description: 'Really go on?' }]);
    agent.user.reply = () => ({ outcome: 'cancel' });
    expect(await client.code('GET_CONFIRMATION Again?')).toBe(99);
    expect(await client.send('GETINFO pid')).toEqual([`D ${process.pid}`, 'OK']);
    expect(await client.send('GETINFO socket_name')).toEqual([`D ${gnupg.socket}`, 'OK']);
    expect(await client.send('GETINFO ssh_socket_name')).toEqual([`D ${agent.sshSocket}`, 'OK']);
    const codes = {
      EXPORT_KEY: 251,
      KEYWRAP_KEY: 251,
      GENKEY: 60,
      IMPORT_KEY: 60,
      DELETE_KEY: 60,
      PASSWD: 60,
      SCD: 119,
    };
    for (const [name, code] of Object.entries(codes))
      expect(await client.code(`${name} ${keygrips[0]}`)).toBe(code);
    await client.send('OPTION pretend-request-origin=remote');
    expect([await client.code('GET_PASSPHRASE X X X X'), await client.code('KILLAGENT')]).toEqual([251, 251]);
  });

  test('bad requests get errors before any prompt, and only broken framing closes the connection', async () => {
    expect(await client.code(`SIGKEY ${keygrips[0]}`)).toBe(0);
    expect([
      await client.code('PKSIGN'),
      await client.code('SETHASH 8 ABCD'),
      await client.code(`SETHASH 1 ${'AB'.repeat(16)}`),
    ]).toEqual([58, 139, 5]);
    await client.send(`SETKEY ${keygrips[1]}`);
    await client.send('PKDECRYPT');
    expect(await client.code('D (7:enc-val(4:ecdh(1:e99:\nEND')).toBe(79);
    expect(agent.user.prompts).toEqual([]);
    for (const text of [
      'A'.repeat(5000),
      '\x00\xff\x01',
      `PKDECRYPT\n${`D ${'x'.repeat(900)}\n`.repeat(9)}END`,
    ]) {
      const other = await assuanClient(gnupg.socket);
      const lines = await other.send(text);
      if (lines.at(-1).startsWith('INQUIRE')) lines.push(...(await other.read()));
      expect([lines.at(-1).slice(0, 3), await other.read()]).toEqual(['ERR', ['closed']]);
    }
    expect(await client.code('NOP')).toBe(0);
  });

  test('a point that is not on the curve is refused', async () => {
    await client.send(`SETKEY ${keygrips[5]}`);
    await client.send('PKDECRYPT');
    expect(await client.code(`D (enc-val (ecdh (s #00#) (e #04${'11'.repeat(64)}#)))\nEND`)).toBe(79);
  });

  test('50 clients at once share one prompt', async () => {
    const clients = await Promise.all(Array.from({ length: 50 }, () => assuanClient(gnupg.socket)));
    const codes = clients.map(
      async (each) =>
        (await each.code(`SIGKEY ${keygrips[0]}`)) + (await each.code(HASH)) + (await each.code('PKSIGN')),
    );
    expect([await Promise.all(codes), agent.user.prompts.length]).toEqual([Array(50).fill(0), 1]);
  });

  test('a removed key is locked and counted, and its secret does not act for the master once it is loose', async () => {
    const { context, service } = agent;
    const counter = async () => (await client.send('GETEVENTCOUNTER'))[0];
    const [, subkey] = context.keyring.secrets(masters.ed25519).values();
    await sign();
    const before = await counter();
    expect(await counter()).toBe(before);
    await changeKeyring(context, (transaction) => transaction.replaceSecrets(masters.ed25519, new Map()));
    expect(await counter()).not.toBe(before);
    expect([service.status().unlocked, existsSync(gnupg.socket)]).toEqual([[], true]);
    await addLooseKey(context, { key: await unlockSecret(subkey, PASSPHRASE) });
    expect(await client.code(`HAVEKEY ${keygrips[1]}`)).toBe(17);
  });
});
