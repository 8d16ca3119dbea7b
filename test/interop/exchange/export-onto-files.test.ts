import {
  chmodSync,
  cpSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { joinPackets, splitPackets, Tag } from '../../../electron/core/pgp/packets';
import { Cli } from '../../support/cli';
import { Gpg } from '../../support/gpg';
import { makeSshKey, sshKeygen } from '../../support/loose/key-files';
import { run, succeed } from '../../support/run';
import { digestFolder, tempFile, tempFolder } from '../../support/temp';

const gpg = new Gpg('one');
const text = (path: string) => readFileSync(path, 'utf8');
const modeOf = (path: string) => statSync(path).mode & 0o777;
const newPath = (name = 'key.asc') => join(tempFolder(), name);
const packetsIn = async (path: string) => (await gpg.ok(['--list-packets', path])).stdout;

/** Alice's key without a passphrase, under "one" and under "two". Each has a tor key and Bob's public key. */
const homes = { '': new Cli(), one: new Cli({ passphrase: 'one' }), two: new Cli({ passphrase: 'two' }) };
const { '': clear, one, two } = homes;
let ssh: Awaited<ReturnType<typeof makeSshKey>>;

function copyOf(cli: Cli, into = new Cli()) {
  cpSync(cli.home, into.home, { recursive: true });
  return into;
}

beforeAll(async () => {
  ssh = await makeSshKey({ kind: 'rsa2048' });
  await clear.generate('Alice <alice@example.org>');
  await gpg.generate('Bob <bob@example.org>');
  await clear.ok(['import-secret', tempFile((await gpg.ok(['--export'])).bytes), `tor=${ssh.path}`]);
  for (const name of ['one', 'two'] as const)
    await copyOf(clear, homes[name]).ok(['passwd', 'alice', '--new-passphrase-file', tempFile(name)]);
});

async function exported(cli: Cli, args: string, name?: string) {
  const path = newPath(name);
  await cli.ok([...args.split(' '), '-o', path]);
  return path;
}

async function expectRefusal(cli: Cli, args: string, path: string, cause: RegExp) {
  const before = digestFolder(dirname(path));
  const { code, stderr } = await cli.run([...args.split(' '), '-o', path, '--yes']);
  expect([code, stderr]).toEqual([2, expect.stringMatching(cause)]);
  expect(stderr).not.toMatch(/up to date|wrote/);
  expect(digestFolder(dirname(path))).toEqual(before);
}

describe('a file that is not what is asked for', () => {
  const SECRET = 'export-secret alice';
  test.each<[string, Cli, string, Cli, string, RegExp, boolean]>([
    ['a secret', one, SECRET, one, 'export-public alice', /holds the secret key of Alice/, false],
    ["another key's secret", one, SECRET, one, 'export-public bob', /holds the secret key of Alice/, false],
    ['the master', one, SECRET, one, `${SECRET} --subkeys-only`, /master's secret/, false],
    ['a clear secret', clear, SECRET, one, SECRET, /without a passphrase, though/, true],
    ['an older passphrase', one, SECRET, two, SECRET, /another passphrase/, true],
    ['a passphrase since removed', one, SECRET, clear, SECRET, /under a passphrase, though/, true],
    ['armor', one, 'export-public alice', one, 'export-public alice --no-armor', /is armored/, false],
    ['binary data', one, 'export-public bob --no-armor', one, 'export-public bob -a', /is binary/, false],
    ['a paper backup', one, 'paper-backup alice', two, SECRET, /secret key in another form/, true],
  ])(
    '%s: refused with --yes, and written with --replace',
    async (_, first, made, cli, asked, cause, isKept) => {
      const path = await exported(first, made);
      const before = readFileSync(path);
      await expectRefusal(cli, asked, path, cause);
      const { stderr } = await cli.ok([...asked.split(' '), '-o', path, '--replace']);
      expect(readFileSync(path)).toEqual((await cli.ok(asked.split(' '))).bytes);
      expect(readdirSync(dirname(path))).toEqual(isKept ? ['key.asc', 'key.asc.old'] : ['key.asc']);
      expect(stderr.includes(`kept as ${path}.old`)).toBe(isKept);
      if (isKept) expect([readFileSync(`${path}.old`), modeOf(`${path}.old`)]).toEqual([before, 0o600]);
      expect((await cli.ok([...asked.split(' '), '-o', path])).stderr).toContain('up to date');
    },
  );

  test('--minimal and --clean do not pass for a file with more', async () => {
    const cli = copyOf(clear);
    await cli.ok(['certify', 'bob', '--yes']);
    const path = await exported(cli, 'export-public bob');
    await expectRefusal(cli, 'export-public bob --minimal', path, /more of Bob.* than a minimal export/);
    expect((await cli.ok(['export-public', 'bob', '--clean', path])).stderr).toContain('up to date');
    await cli.ok(['delete-key', 'alice', '--yes']);
    await expectRefusal(cli, 'export-public bob --clean', path, /than a clean export/);
  });

  test('an update of all its keys is held to the same rule', async () => {
    const path = await exported(one, SECRET);
    await expectRefusal(one, 'export-public', path, /holds the secret key/);
    await expectRefusal(two, 'export-secret', path, /another passphrase/);
    await expectRefusal(two, 'export-secret --replace', path, /No key was named/);
  });

  test('--merge adds, keeps the secrets and names the difference', async () => {
    const path = await exported(one, SECRET);
    const before = await packetsIn(path);
    const { stderr } = await two.ok(['export-public', 'bob', path, '--merge']);
    expect(stderr).toMatch(/warning: .*holds the secret key of Alice[^]*wrote: Bob/);
    expect(await packetsIn(path)).toContain(before);
    expect((await two.ok(['export-secret', 'alice', path, '--merge'])).stderr).not.toContain('up to date');
  });

  test('a cut file is never up to date, and an earlier FILE.old is never overwritten', async () => {
    const path = await exported(one, SECRET);
    writeFileSync(path, text(path).replace(/-----END.*\n/, ''));
    await expectRefusal(one, SECRET, path, /END line is missing/);
    writeFileSync(path, text(path).slice(0, -700));
    writeFileSync(`${path}.old`, 'older');
    const cut = text(path);
    await expectRefusal(one, SECRET, path, /cannot be read/);
    await one.ok(['export-secret', 'alice', path, '--replace']);
    expect([text(`${path}.old`), text(`${path}.old2`)]).toEqual(['older', cut]);
  });

  test('a second copy of one subkey is not dropped by a rewrite', async () => {
    const [first, second] = await Promise.all([one, two].map((cli) => exported(cli, SECRET, 'key.gpg')));
    const subkeys = splitPackets(readFileSync(second)).filter(({ tag }) => tag === Tag.secretSubkey);
    const path = tempFile(Buffer.concat([readFileSync(first), joinPackets(subkeys)]));
    await expectRefusal(one, SECRET, path, /another passphrase/);
    await one.ok(['export-public', 'bob', '--merge', path]);
    expect(subkeys.map(({ body }) => readFileSync(path).includes(body))).toEqual([true, true]);
  });

  test("gpg's copy under the same passphrase is the same secret, whatever its salt", async () => {
    await gpg.import((await one.ok(['export-secret', 'alice'])).bytes);
    const path = tempFile((await gpg.ok(['--export-secret-keys', 'alice'])).bytes);
    expect(readFileSync(path)).not.toEqual((await one.ok(['export-secret', 'alice', '--no-armor'])).bytes);
    expect((await one.ok(['export-secret', 'alice', path])).stderr).not.toContain('warning');
    const { stderr } = await two.ok(['send-gnupg', 'alice', '--secret', '--homedir', gpg.home]);
    expect(stderr).toMatch(/warning: GnuPG had a secret of Alice.*keeps that copy/);
  });

  test("a loose key's packets are compared too", async () => {
    const [cli, key] = [new Cli({ passphrase: 'one' }), await makeSshKey()];
    await cli.ok(['import-secret', key.path]);
    const path = await exported(cli, `export-secret ${key.ssh}`);
    await expectRefusal(cli, `export-public ${key.ssh}`, path, /holds the secret key of ed25519/);
    await cli.ok(['protect', key.ssh]);
    await expectRefusal(cli, `export-secret ${key.ssh}`, path, /without a passphrase, though/);
  });

  test('other commands that overwrite keep a secret that only the file has', async () => {
    const path = await exported(one, SECRET);
    const before = text(path);
    chmodSync(path, 0o644);
    await two.ok(['generate-revocation', 'alice', '-o', path, '--yes']);
    expect([text(`${path}.old`), modeOf(path)]).toEqual([before, 0o600]);
  });
});

describe('SSH and PEM files', () => {
  const TOR = 'export-secret t:tor --format';
  const opens = async (path: string, passphrase: string) =>
    (await run('ssh-keygen', ['-y', '-P', passphrase, '-f', path])).code === 0;

  test.each(['openssh', 'pkcs8'])(
    '%s: a private file follows a new passphrase only on request',
    async (format) => {
      const path = await exported(one, `${TOR} ${format}`, 'key');
      await expectRefusal(one, `export-public t:tor --format openssh`, path, /holds the private key/);
      await expectRefusal(two, `${TOR} ${format}`, path, /another passphrase|does not open/);
      await expectRefusal(two, `${TOR} ${format} --unprotected`, path, /another passphrase|does not open/);
      expect((await one.ok(['export-secret', `tor=${path}`])).stderr).toContain('up to date');
      expect((await one.ok(['sync', `tor=${path}`])).stderr).toMatch(/up to date\.\n$/);
      const sync = await two.run(['sync', `tor=${path}`, '--key-passphrase-file', tempFile('one')]);
      expect([sync.code, sync.stderr]).toEqual([
        0,
        expect.stringMatching(/^keygrove: warning: .*another passphrase.*\n$/),
      ]);
      await two.ok(['export-secret', `tor=${path}`, '--format', format, '--replace']);
      expect([await opens(path, 'two'), await opens(path, 'one'), await opens(`${path}.old`, 'one')]).toEqual(
        [true, false, true],
      );
    },
  );

  test('a clear file of a protected key is up to date only with --unprotected', async () => {
    const path = tempFile(text(ssh.path));
    const asked = await one.run(['export-secret', `tor=${path}`, '--yes']);
    expect([asked.code, asked.stderr]).toEqual([
      2,
      expect.stringMatching(/without a passphrase, though[^]*--replace/),
    ]);
    expect((await one.ok(['sync', `tor=${path}`])).stderr).toMatch(
      /^keygrove: warning: .*without a passphrase.*\n$/,
    );
    for (const command of ['export-secret', 'sync'])
      expect((await one.ok([command, `tor=${path}`, '--unprotected'])).stderr).toMatch(/up to date\.\n$/);
    expect(text(path)).toBe(text(ssh.path));
    // Nothing shows that the passphrase of the packets which take its place is still known.
    await one.ok(['export-secret', 'alice', '--format', 'openpgp', '-o', path, '--yes']);
    expect(text(`${path}.old`)).toBe(text(ssh.path));
  });

  test('a sync that cannot compare passphrases says so', async () => {
    const path = await exported(one, `${TOR} openssh`, 'key');
    expect((await two.withPassphrase(null).ok(['sync', `tor=${path}`])).stderr).toContain('not compared');
  });

  test('a protected tor key is PKCS #8, and legacy protection comes with a warning', async () => {
    const [usual, bare, legacy] = [newPath('tor.pem'), newPath('tor.pem'), newPath('tor.pem')];
    expect((await one.ok(['export-secret', `tor=${usual}`])).stderr).not.toContain('warning');
    expect(text(usual)).toMatch(/^-----BEGIN ENCRYPTED PRIVATE KEY/);
    await succeed(run('openssl', ['rsa', '-in', usual, '-passin', 'pass:one', '-noout', '-check']));
    await one.ok(['export-secret', `tor=${bare}`, '--unprotected']);
    expect(text(bare)).toMatch(/^-----BEGIN RSA PRIVATE KEY-----\n[^:]*$/);
    for (const command of ['sync', 'export-secret'])
      expect((await one.ok([command, `tor=${legacy}`, '--format=pkcs1'])).stderr).toMatch(
        /warning: .*legacy PEM/,
      );
    expect(await sshKeygen('-y', '-P', 'one', '-f', legacy)).toBe(ssh.line.split(' ', 2).join(' '));
  });

  test('--subkeys-only never writes the master as an SSH key', async () => {
    const cli = new Cli();
    await cli.generate('Carol', '--usage', 'auth');
    await expectRefusal(
      cli,
      'export-secret Carol --format openssh --subkeys-only',
      newPath(),
      /only subkeys/,
    );
  });
});

describe('a secret without a passphrase', () => {
  test.each([
    'export-secret alice',
    'export-secret alice -o FILE',
    'export-secret tor=-',
    'sync tor=FILE',
    'paper-backup alice',
  ])('is announced by %s, and a protected one is not', async (line) => {
    const said = async (cli: Cli) => (await cli.ok(line.replace('FILE', newPath('key')).split(' '))).stderr;
    expect(await said(clear)).toMatch(/warning: .* is written without a passphrase/);
    expect(await said(one)).not.toContain('warning');
  });

  test('is announced when it joins a keyring file, which is then closed to others, or goes to gpg', async () => {
    const path = await exported(clear, 'export-public bob');
    chmodSync(path, 0o644);
    expect((await clear.ok(['export-secret', 'alice', path, '--yes'])).stderr).toContain(
      'without a passphrase',
    );
    expect(modeOf(path)).toBe(0o600);
    const { stderr } = await clear.ok(['send-gnupg', 'alice', '--secret', '--homedir', new Gpg().home]);
    expect(stderr).toMatch(/^keygrove: warning: .*without a passphrase.*\n.*Sent 1 key.*\n$/);
  });

  test('is announced when it is stored, once', async () => {
    const cli = new Cli();
    expect((await cli.ok(['generate', 'Dave'])).stderr).toMatch(
      /Stored 2 secrets without a passphrase.*passwd/,
    );
    expect((await cli.ok(['import-secret', ssh.path])).stderr).toMatch(/Stored 1 secret without.*protect/);
    expect((await cli.ok(['add-uid', 'Dave', 'David'])).stderr).not.toContain('warning');
  });
});

test('what is left of a damaged secret key file does not leave as the whole key', async () => {
  const cli = copyOf(clear);
  const file = join(cli.home, 'secrets', readdirSync(join(cli.home, 'secrets'))[0]);
  writeFileSync(file, readFileSync(file).subarray(0, -1000));
  for (const command of ['export-secret alice', 'paper-backup alice'])
    await expectRefusal(cli, command, newPath(), /a part of the key may be missing/);
});

test('a link below a linked folder is followed as the system follows it', async () => {
  const root = tempFolder();
  mkdirSync(join(root, 'dotfiles', 'ssh'), { recursive: true });
  symlinkSync(join('dotfiles', 'ssh'), join(root, 'ssh'));
  symlinkSync(join('..', 'real.asc'), join(root, 'ssh', 'key.asc'));
  await one.ok(['export-public', 'bob', '-o', join(root, 'ssh', 'key.asc')]);
  expect(text(join(root, 'ssh', 'key.asc'))).toContain('PUBLIC KEY BLOCK');
  expect(readdirSync(root)).toEqual(['dotfiles', 'ssh']);
});
