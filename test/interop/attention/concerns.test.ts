import { expect, test } from 'vitest';
import { Cli } from '../../support/cli';
import { Gpg } from '../../support/gpg';
import { tempFolder } from '../../support/temp';

const concernsOf = async (cli: Cli, ...args: string[]) =>
  JSON.parse((await cli.ok(['attention', '--json', ...args])).stdout);
const kindsOf = async (cli: Cli, ...args: string[]) =>
  (await concernsOf(cli, ...args)).map(({ kind }) => kind);

test('an old gpg key raises each concern, and the command given for each clears it', async () => {
  const [cli, gpg] = [new Cli({ passphrase: 'a new passphrase 7' }), new Gpg()];
  await gpg.ok([
    '--cert-digest-algo',
    'SHA1',
    '--quick-generate-key',
    'Old <old@example.org>',
    'rsa2048',
    'sign',
    'never',
  ]);
  const [, fpr] = (await gpg.records('-k')).filter(([type]) => type !== 'tru');
  await gpg.ok(['--quick-add-key', fpr[9], 'rsa1024', 'encr', '10d']);
  await cli.ok(['import-secret', '-'], { input: (await gpg.ok(['--export-secret-keys'])).bytes });
  const concerns = await concernsOf(cli);
  expect(concerns.map(({ kind }) => kind)).toEqual([
    'expiry',
    'own-key-untrusted',
    'unprotected',
    'not-backed-up',
    'sha1',
    'weak-subkey',
  ]);
  expect(concerns[0].problem).toMatch(/^Its encrypt subkey \w{16} expires in 10 days/);

  const backupLast = concerns.toSorted(
    (a, b) => Number(a.kind === 'not-backed-up') - Number(b.kind === 'not-backed-up'),
  );
  for (const { kind, command } of backupLast) {
    await cli.ok(command.split(' ').slice(1), { cwd: tempFolder() });
    expect(await kindsOf(cli)).not.toContain(kind);
  }
  expect(await kindsOf(cli)).toEqual([]);
  expect((await cli.tree()).masters[0].expires).toBeNull();
});

test('a weak master is named until it is disabled', async () => {
  const [cli, gpg] = [new Cli(), new Gpg()];
  const fingerprint = await gpg.generate('Weak <weak@example.org>', 'dsa1024');
  await cli.ok(['import-secret', '-'], { input: (await gpg.ok(['--export-secret-keys'])).bytes });
  expect(await kindsOf(cli)).toContain('weak-master');
  await cli.ok(['disable', fingerprint]);
  expect(await kindsOf(cli)).toEqual(['unprotected', 'not-backed-up']);
});

test('an expiring subkey that has a successor is no concern, and an expired key is', async () => {
  const cli = new Cli();
  const fingerprint = await cli.generate('Alice <alice@example.org>', '--expire', '31d');
  await cli.ok(['add-subkey', fingerprint, '--expire', '3d']);
  expect(await kindsOf(cli)).not.toContain('expiry');
  expect((await concernsOf(cli, '--at', '2099-01-01'))[0]).toMatchObject({
    urgent: true,
    problem: expect.stringContaining('The key expired on'),
  });
});
