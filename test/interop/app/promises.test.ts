// Promises of docs/security.md and docs/storage.md that no feature's tests cover.
import { cpSync, mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { beforeAll, expect, test, vi } from 'vitest';
import { watchKeyring } from '../../../electron/core/keyring/watch';
import { makePacket, splitPackets, Tag } from '../../../electron/core/pgp/packets';
import { parsePublicKey } from '../../../electron/core/pgp/public-key';
import { certificatePath, secretKeyPath } from '../../../electron/core/storage/layout';
import { Cli } from '../../support/cli';
import { testContext } from '../../support/context';
import { Gpg } from '../../support/gpg';
import { makeSshKey } from '../../support/loose/key-files';
import { run, succeed } from '../../support/run';
import { serve } from '../../support/servers';
import { tempFile, tempFolder } from '../../support/temp';
import { TestKey } from '../../support/web';

const PASSPHRASE = 'seven quiet aspens';
const cli = new Cli({ passphrase: PASSPHRASE });
let alice: string, six: string;

beforeAll(async () => {
  alice = await cli.generate('Alice <alice@example.org>');
  six = await cli.generate('Six <six@example.org>', '--v6');
});

function copy() {
  const other = new Cli({ passphrase: PASSPHRASE });
  cpSync(cli.home, other.home, { recursive: true });
  return other;
}

test('version 4 secrets are under AES-256 and the highest count, and version 6 under Argon2 and OCB', () => {
  const protections = (master: string, length: number) =>
    splitPackets(readFileSync(join(cli.home, secretKeyPath(master))))
      .filter(({ tag }) => tag === Tag.secretKey || tag === Tag.secretSubkey)
      .map((packet) => [...packet.body.subarray(parsePublicKey(packet).body.length).subarray(0, length)]);
  const any = expect.any(Number);
  // RFC 9580, 5.5.3: usage, cipher, specifier, hash, salt and count; or usage, length, cipher, mode, length, specifier.
  expect(protections(alice, 13)).toEqual(Array(2).fill([254, 9, 3, 8, ...Array(8).fill(any), 255]));
  expect(protections(six, 6)).toEqual(Array(2).fill([253, any, 9, 2, any, 4]));
});

test("the manual's commands recover a home with gpg alone, also beside a version 6 key", async () => {
  const [home, gpg] = [copy(), new Gpg(PASSPHRASE)];
  // Files are read in the order of their names, so one of them must follow the version 6 key.
  let bob = await TestKey.make('Bob');
  while (bob.fingerprint < six) bob = await TestKey.make('Bob');
  await home.ok(['import-public', tempFile(bob.bytes)]);
  await home.ok(['certify', '--local', 'Bob', '--yes']);
  const [, recipe] = /## Without Keygrove\s+```sh\n([^]*?)```/.exec(readFileSync('docs/storage.md', 'utf8'));
  await run('sh', [
    '-c',
    recipe.replaceAll('HOME/', `${home.home}/`).replaceAll('gpg ', `gpg --batch --homedir ${gpg.home} `),
  ]);
  await gpg.ok(['-u', alice, '--sign'], { input: 'text' });
  const signatures = (await gpg.records('--check-sigs', bob.fingerprint)).filter(
    ([type, mark]) => type === 'sig' && mark === '!',
  );
  expect(signatures.map((fields) => fields[4])).toContain(alice.slice(-16));
});

test('work on secrets touches no temporary folder, and passes none to another program by its arguments', async () => {
  const [home, gpg, TMPDIR, tools, out] = [copy(), new Gpg(), tempFolder(), tempFolder(), tempFolder()];
  const real = (await succeed(run('sh', ['-c', 'command -v gpg']))).stdout.trim();
  for (const name of ['gpg', 'gpg2'])
    writeFileSync(join(tools, name), `#!/bin/sh\necho "$@" >> ${tools}/arguments\nexec ${real} "$@"\n`, {
      mode: 0o700,
    });
  const before = statSync(TMPDIR, { bigint: true }).mtimeNs;
  for (const line of [
    `import-secret ssh-client=${(await makeSshKey()).path}`,
    `export-secret alice -o ${out}/key.asc ssh-client=${out}/id`,
    `paper-backup alice -o ${out}/sheet`,
    `backup ${out}/backup`,
    `restore ${out}/backup`,
    `send-gnupg alice --secret --homedir ${gpg.home}`,
  ]) {
    const { stdout, stderr } = await home.ok(line.split(' '), {
      env: { TMPDIR, PATH: `${tools}:${process.env.PATH}` },
    });
    expect(stdout + stderr).not.toContain(PASSPHRASE);
  }
  expect(statSync(TMPDIR, { bigint: true }).mtimeNs).toBe(before);
  const words = new Set(readFileSync(join(tools, 'arguments'), 'utf8').trim().split(/\s/));
  const values = [...words].filter((word) => !word.startsWith('--'));
  expect(values.sort()).toEqual([gpg.home, '1', 'no-auto-key-retrieve', 'import-local-sigs', alice].sort());
});

test('an unknown signer or recipient sends nothing to the network', async () => {
  const [home, gpg, server] = [
    copy(),
    new Gpg(),
    await serve((_, response) => response.writeHead(404).end()),
  ];
  // As the proxy too, so that it would see a request to any host.
  await home.ok(['network-settings', '--keyserver', server.hkp, '--proxy', server.url, '--no-wkd']);
  await gpg.generate('stranger@example.org');
  const signed = tempFile(
    (await gpg.ok(['--sig-keyserver-url', server.hkp, '--sign'], { input: 'text' })).bytes,
  );
  for (const line of [
    `verify ${signed}`,
    `encrypt -r stranger@example.org ${signed}`,
    'show stranger@example.org',
  ])
    expect((await home.run(line.split(' '))).code).toBe(2);
  await home.ok(['attention']);
  expect(server.asked).toEqual([]);
  await home.run(['search-keys', 'stranger']);
  expect(server.asked).not.toEqual([]);
});

test('weak keys are never generated, and a version 3 key is refused by name', async () => {
  const home = new Cli();
  for (const algorithm of ['dsa2048', 'elg2048', 'rsa1024'])
    expect(await home.run(['generate', 'Weak', '--algo', algorithm])).toMatchObject({
      code: 2,
      stderr: expect.stringContaining(algorithm),
    });
  const old = makePacket(Tag.publicKey, Buffer.of(3, 0x30, 0, 0, 0, 0, 0, 1, 0, 8, 0xc5, 0, 2, 3));
  expect(await home.run(['import-public', tempFile(old.raw)])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('Version 3 (PGP 2) keys'),
  });
  expect((await home.tree()).masters).toEqual([]);
});

test('a JSON file keeps the fields that this release does not know', async () => {
  const home = copy();
  const changes = {
    settings: 'max-nest-level 2',
    trust: 'trust-model tofu',
    groups: 'group add team alice',
    agent: 'agent config default-cache-ttl 7',
    network: 'network-settings --timeout 7',
    loose: 'ghost add Dave',
    ties: 'ties add team.asc',
    backups: 'mark-backed-up alice',
  };
  for (const [name, line] of Object.entries(changes)) {
    const path = join(home.home, `${name}.json`);
    const planted = JSON.stringify({ version: 1, later: [name] });
    writeFileSync(path, planted);
    await home.ok(line.split(' '));
    expect(Object.keys(JSON.parse(readFileSync(path, 'utf8'))).length).toBeGreaterThan(2);
    expect(JSON.parse(readFileSync(path, 'utf8'))).toMatchObject({ later: [name] });
  }
});

test('the manual names everything that lies in a home', async () => {
  const home = copy();
  for (const line of [
    'delete-key six --yes',
    `import-secret ${(await makeSshKey()).path}`,
    `enarmor ${tempFile('text')}`,
  ])
    await home.ok(line.split(' '));
  const manual = readFileSync('docs/storage.md', 'utf8');
  expect(readdirSync(home.home).filter((name) => !manual.includes(`\`${name}`))).toEqual([]);
});

test("another program's certificate is noticed within 15 seconds", async () => {
  const [context, bob] = [await testContext({ home: copy().home }), await TestKey.make('Bob')];
  vi.useFakeTimers({ toFake: ['setInterval', 'clearInterval'] });
  const stop = watchKeyring(context, () => undefined);
  try {
    const path = join(context.keyring.home, certificatePath(bob.fingerprint));
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, bob.bytes);
    await vi.advanceTimersByTimeAsync(15_000);
  } finally {
    stop();
    vi.useRealTimers();
  }
  await expect
    .poll(() => context.keyring.snapshot.facts.has(bob.fingerprint), { timeout: 60_000 })
    .toBe(true);
});
