import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import {
  changeNetworkSettings,
  dueKeys,
  goOnline,
  importHaul,
  lookUp,
  parseQuery,
  refreshKeys,
} from '../../../electron/core/network';
import type { FoundKey } from '../../../shared/api/network';
import { Cli } from '../../support/cli';
import { testContext } from '../../support/context';
import { Gpg } from '../../support/gpg';
import { run, succeed } from '../../support/run';
import { closedPort, serve, startOnak, startVks, testCertificate } from '../../support/servers';
import { digestFolder, tempFile, tempFolder } from '../../support/temp';

const tls = testCertificate();
const gpg = new Gpg();
const keys = { me: '', bob: '', carol: '', dave: '' };
const exported = async (...names: string[]) => (await gpg.ok(['--export', ...names])).bytes;
const packets = async (input: Buffer | string) => (await gpg.ok(['--list-packets'], { input })).stdout;
const fingerprintsIn = async (cli: Cli) =>
  (await cli.tree()).masters.map(({ fingerprint }) => fingerprint).sort();

/** A keyring whose keyserver is on loopback before any other command runs. */
async function client(keyserver: string) {
  const cli = new Cli();
  await cli.ok([
    'network-settings',
    '--keyserver',
    keyserver,
    '--no-wkd',
    '--proxy',
    'none',
    '--ca-file',
    tls.file,
  ]);
  return cli;
}

beforeAll(async () => {
  for (const name of ['me', 'bob', 'carol', 'dave'] as const)
    keys[name] = await gpg.generate(`${name} Exämple <${name}@example.org>`);
  await gpg.ok(['--quick-add-uid', keys.dave, 'Boss <boss@example.org>']);
  await gpg.ok(['-u', keys.me, '--quick-sign-key', keys.bob]);
  await gpg.ok(['-u', keys.bob, '--quick-sign-key', keys.carol]);
});

describe('onak', () => {
  it('searches over HKPS with the would-be nest level, and then receives', async () => {
    const onak = await startOnak(tls);
    onak.add(await exported());
    const cli = await client(onak.hkp);
    await cli.ok(['import-public', tempFile(await exported(keys.me, keys.bob))]);
    await cli.ok(['working-key', keys.me]);
    expect(onak.asked).toEqual([]);

    const before = digestFolder(cli.home);
    expect((await cli.ok(['search-keys', 'carol@example.org'])).stdout).toContain(
      'signed (1): carol Exämple',
    );
    const byName = JSON.parse((await cli.ok(['search-keys', '--json', 'Exämple'])).stdout).keys;
    expect(byName.map((key: FoundKey) => [key.fingerprint, key.status]).slice(2)).toEqual([
      [keys.carol, 'new'],
      [keys.dave, 'new'],
    ]);
    await cli.ok(['receive-keys', '--dry-run', keys.carol]);
    expect(digestFolder(cli.home)).toEqual(before);

    const { code, stderr } = await cli.run(['recv-keys', 'AB'.repeat(20), keys.carol]);
    expect([code, stderr]).toEqual([
      2,
      expect.stringContaining(`No key for ${'AB'.repeat(20)} was found at ${onak.host}`),
    ]);
    expect((await cli.tree(keys.carol)).masters[0]!.userIds[0]!.nestLevel).toBe(1);
    const [history] = JSON.parse((await cli.ok(['key-origin', '--json', 'carol'])).stdout).keys;
    expect(history).toMatchObject({
      origin: { kind: 'keyserver', source: onak.hkp },
      refreshed: expect.any(String),
    });
  });

  it('asks before publishing, and sends no secret, local certification or filed key', async () => {
    const onak = await startOnak();
    const cli = await client(onak.hkp);
    const own = await cli.generate('Own <own@example.org>');
    const ssh = join(tempFolder(), 'id');
    await succeed(run('ssh-keygen', ['-q', '-t', 'ed25519', '-N', '', '-f', ssh]));
    await cli.ok(['import-public', tempFile(await exported(keys.dave))]);
    await cli.ok(['import-secret', `orphan:tor=${ssh}`]);
    await cli.ok(['move', 't:tor', keys.dave]);
    await cli.ok(['certify', '--local', keys.dave]);

    const refused = await cli.run(['send-keys', own, keys.dave]);
    expect([refused.code, onak.asked]).toEqual([2, []]);
    expect(refused.stderr).toMatch(/not your key[^]*Boss <boss@example.org>[^]*--yes/);

    await cli.ok(['send-keys', '--yes', own, keys.dave]);
    const sent = await Promise.all(
      onak.asked.map(({ body }) => packets(new URLSearchParams(body.toString()).get('keytext')!)),
    );
    expect(sent.join()).not.toContain('secret');
    expect(sent[1]).not.toContain(own.slice(-16));
    expect(sent[1]!.match(/public sub key packet/g)).toHaveLength(1);
    expect((await new Gpg().import(onak.get(own))).stderr).toContain('"Own <own@example.org>" imported');
  });

  it('reports revocations, expiry changes and subkeys on a refresh', async () => {
    const [onak, owner] = [await startOnak(), new Gpg()];
    const past = ['--faked-system-time', '20240101T000000!'];
    const made: string[] = [];
    for (const name of ['gone', 'longer', 'same']) {
      await owner.ok([
        ...past,
        '--quick-generate-key',
        `${name}@example.org`,
        'future-default',
        'default',
        '2090-01-01',
      ]);
      made.push((await owner.records('-k', `${name}@`)).find(([type]) => type === 'fpr')![9]!);
    }
    const [gone, longer] = made as [string, string];
    const cli = await client(onak.hkp);
    await cli.ok([
      'import-public',
      tempFile((await owner.ok(['--export'])).bytes),
      tempFile(await exported(keys.me)),
    ]);
    await owner.import(
      readFileSync(join(owner.home, 'openpgp-revocs.d', `${gone}.rev`), 'utf8').replace(':---', '---'),
    );
    await owner.ok(['--quick-set-expire', longer, '2095-06-01']);
    await owner.ok(['--quick-add-key', longer, 'ed25519', 'sign']);
    onak.add((await owner.ok(['--export'])).bytes);

    const { stdout, stderr } = await cli.ok(['refresh-keys']);
    expect(stdout).toContain('gone@example.org\n    Key revoked');
    expect(stdout).toMatch(
      /Key expiry changed from 2090-01-01 to 2095-06-01\n {4}New subkey ed25519 \w{16} \(sign\)/,
    );
    expect(stderr).toContain('4 keys: 2 updated, 1 unchanged, 1 not found, 0 failed.');
    expect((await cli.tree(gone)).masters[0]!.revoked).toBe(true);
    expect((await cli.ok(['refresh-keys'])).stdout).toBe('');
  });
});

describe('a server that sends more than was asked for', () => {
  it('yields only the fingerprint or address wanted, and nothing secret or local', async () => {
    const signer = new Gpg();
    await signer.import((await gpg.ok(['--export-secret-keys'])).bytes);
    await signer.ok(['-u', keys.carol, '--quick-lsign-key', keys.bob]);
    const everything = (
      await signer.ok(['--export-options', 'export-local-sigs', '-a', '--export-secret-keys'])
    ).stdout;
    const server = await serve(({ url }, response) =>
      url.includes('op=index') ? response.writeHead(501).end() : response.end(everything),
    );
    const cli = await client(server.hkp);
    const { stderr } = await cli.ok(['receive-keys', keys.bob]);
    expect(stderr).toContain('3 keys that you did not ask for');
    await cli.ok(['locate-keys', 'DAVE@example.org']);
    await cli.ok(['refresh-keys', keys.bob]);
    const { masters } = await cli.tree();
    expect(masters.map(({ secret, userIds }) => [secret, ...userIds.map(({ text }) => text)])).toEqual([
      ['absent', 'bob Exämple <bob@example.org>'],
      ['absent', 'dave Exämple <dave@example.org>'],
    ]);
    const stored = join(
      cli.home,
      'certs',
      keys.bob.slice(0, 2).toLowerCase(),
      keys.bob.slice(2).toLowerCase(),
    );
    expect(await packets(readFileSync(stored))).not.toContain(keys.carol.slice(-16));
    expect((await cli.run(['locate-keys', 'ave@example.org'])).stderr).toContain(
      'No key for ave@example.org',
    );

    const requests = server.asked.length;
    expect((await cli.ok(['locate-keys', 'bob@example.org'])).stdout).toContain(keys.bob);
    expect(server.asked).toHaveLength(requests);

    const subkey = (await gpg.records('-k', keys.carol)).filter(([type]) => type === 'fpr')[1]![9]!;
    await cli.ok(['receive-keys', subkey]);
    expect(await fingerprintsIn(cli)).toEqual([keys.bob, keys.carol, keys.dave].sort());
  });

  it('does not believe an address that the key has not signed', async () => {
    const forged = Buffer.from(
      (await exported(keys.bob)).toString('latin1').replace('<bob@', '<eve@'),
      'latin1',
    );
    const server = await serve(({ url }, response) =>
      response.end(url.includes('op=index') ? `pub:${keys.bob}` : forged),
    );
    const online = goOnline(await testContext(), { keyserver: server.hkp, wkd: false, proxy: 'none' });
    await expect(lookUp(online, parseQuery('eve@example.org'))).rejects.toMatchObject({ code: 'not-found' });
  });
});

describe('refresh', () => {
  async function holdingAll(keyserver: string) {
    const [context, all] = [await testContext(), await exported()];
    await changeNetworkSettings(context, { keyserver, wkd: false, proxy: 'none' });
    const site = await serve((_, response) => response.end(all));
    await importHaul(context, await lookUp(goOnline(context), parseQuery(site.url)), Object.values(keys));
    return { context, site };
  }

  it('goes on after a key that fails', async () => {
    const all = await exported();
    const server = await serve(({ url }, response) =>
      url.includes(keys.me) ? response.writeHead(500).end() : response.end(all),
    );
    const { context } = await holdingAll(server.hkp);
    const entries = await refreshKeys(goOnline(context), Object.values(keys), { keyserverOnly: true });
    expect(entries.map(({ outcome }) => outcome)).toEqual(['failed', 'unchanged', 'unchanged', 'unchanged']);
  });

  it("stops asking a server that limits it, and still asks each key's origin", async () => {
    const server = await serve((_, response) => response.writeHead(429, { 'retry-after': 9000 }).end());
    const { context, site } = await holdingAll(server.hkp);
    const entries = await refreshKeys(goOnline(context), Object.values(keys));
    expect([server.asked.length, site.asked.length]).toEqual([1, 2]);
    expect(entries[3]).toMatchObject({
      outcome: 'unchanged',
      failures: [expect.stringContaining('limiting')],
    });
  });

  it('keeps and announces a revocation that came before a cancel', async () => {
    const controller = new AbortController();
    const revocation = readFileSync(join(gpg.home, 'openpgp-revocs.d', `${keys.me}.rev`), 'utf8').replace(
      ':---',
      '---',
    );
    const server = await serve(({ url }, response) =>
      url.includes(keys.me) ? response.end(revocation) : controller.abort(),
    );
    const { context } = await holdingAll(server.hkp);
    const online = goOnline({ ...context, signal: controller.signal });
    await expect(refreshKeys(online, Object.values(keys), { keyserverOnly: true })).rejects.toThrow(
      'aborted',
    );
    expect(context.keyring.snapshot.facts.get(keys.me)!.revocations).toHaveLength(1);
    expect(context.notices).toMatchObject([{ message: expect.stringContaining('Key revoked') }]);
  });

  it('has keys due only while periodic refresh is on', async () => {
    const { context } = await holdingAll(`hkp://127.0.0.1:${await closedPort()}`);
    const inDays = (days: number) => dueKeys(context, context.now() + days * 86_400).length;
    expect(inDays(400)).toBe(0);
    await changeNetworkSettings(context, { refreshDays: 7 });
    expect([inDays(6), inDays(8)]).toEqual([0, 4]);
  });
});

it('publishes on a verifying keyserver, which serves the address once it is confirmed', async () => {
  const server = await startVks({ fingerprint: keys.me, address: 'me@example.org' }, tls);
  const [owner, reader] = [await client(server.vks), await client(server.vks)];
  await owner.ok(['import-secret', tempFile((await gpg.ok(['--export-secret-keys', keys.me])).bytes)]);
  expect((await owner.ok(['send-keys', '--yes', '--no-verify', 'me@example.org'])).stderr).toContain(
    ': unpublished',
  );
  expect((await owner.ok(['send-keys', '--yes', 'me@example.org'])).stderr).toContain(
    'me@example.org: pending',
  );
  expect((await reader.run(['locate-keys', 'me@example.org'])).stderr).toContain('No key for me@example.org');
  expect((await reader.run(['search-keys', 'Some Name'])).stderr).toContain('cannot be searched by name');
  await reader.ok(['receive-keys', '-n', keys.me.slice(-16).toLowerCase()]);
  server.openMailedLink();
  await reader.ok(['locate-keys', 'me@example.org']);
  expect(await fingerprintsIn(reader)).toEqual([keys.me]);
});

it('fetches a URL, and names what is wrong with one', async () => {
  const bytes = await exported(keys.bob, keys.carol);
  const site = await serve(
    ({ url }, response) => response.end(url === '/keys' ? bytes : '<html>Sign in</html>'),
    tls,
  );
  const cli = await client(`hkp://127.0.0.1:${await closedPort()}`);
  const { code, stderr } = await cli.run(['fetch-keys', `${site.url}/page`, `${site.url}/keys`]);
  expect([code, stderr]).toEqual([2, expect.stringContaining('is not an OpenPGP key')]);
  expect(await fingerprintsIn(cli)).toEqual([keys.bob, keys.carol].sort());
  expect((await cli.run(['receive-keys', keys.me])).stderr).toContain('offline');
  expect((await cli.run(['receive-keys', 'DEADBEEF'])).stderr).toContain(
    'not a fingerprint or a 16-digit key ID',
  );
});

it('checks settings, and never prints a proxy password', async () => {
  const cli = new Cli();
  for (const bad of [
    ['--timeout', 'soon'],
    ['--proxy', 'ftp://a'],
    ['--refresh-days', '1.5'],
    ['--ca-file', tempFile('x')],
  ])
    expect((await cli.run(['network-settings', ...bad])).code).toBe(2);
  const { stdout } = await cli.ok([
    'network-settings',
    '--json',
    '--proxy',
    'socks5://me:word@127.0.0.1:9050',
  ]);
  expect(JSON.parse(stdout)).toMatchObject({
    proxy: 'socks5://me:***@127.0.0.1:9050',
    refreshDays: 0,
    wkd: true,
  });
});
