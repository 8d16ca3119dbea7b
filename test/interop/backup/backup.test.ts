import { mkdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { Cli } from '../../support/cli';
import { runCliOnElectron } from '../../support/electron-node';
import { Gpg } from '../../support/gpg';
import { run, succeed } from '../../support/run';
import { digestFolder, tempFile, tempFolder } from '../../support/temp';
import { ALICE, BOB, expectRefusal, expectUsable, listing, packetsOf, seconds, toGpg } from '../keys/judge';

async function addSshKey(cli: Cli) {
  const path = join(tempFolder(), 'id');
  await succeed(run('ssh-keygen', ['-q', '-t', 'ed25519', '-N', '', '-C', 'laptop', '-f', path]));
  await cli.ok(['import-secret', path]);
}

describe.concurrent('exports', () => {
  test('subkeys only: gpg works with them, and its own such export is shown as offline here', async () => {
    const cli = new Cli();
    const key = await cli.generate(ALICE, '--usage', 'cert', '--subkeys', 'encrypt,sign');
    const gpg = new Gpg();
    await gpg.import((await cli.ok(['export-secret', '--subkeys-only', key])).bytes);
    expect((await listing(gpg, key, '--list-secret-keys')).master.token).toBe('#');
    await expectUsable(gpg, key);

    const laptop = new Cli();
    await laptop.ok(['import-secret', tempFile((await gpg.ok(['--export-secret-subkeys', key])).bytes)]);
    await cli.ok(['delete-secret-key', key, '--master-only', '--yes']);
    for (const home of [laptop, cli]) {
      const [master] = (await home.tree()).masters;
      expect([master, ...master.subkeys].map(({ secret }) => secret)).toEqual([
        'offline',
        'present',
        'present',
      ]);
    }
    await expectRefusal(laptop, ['set-expire', key, '1y'], /kept offline/);
    await cli.ok(['trash', 'restore']);
    await cli.ok(['set-expire', key, '1y']);
  });

  test('minimal and clean keep the signatures that gpg keeps', async () => {
    const cli = new Cli();
    const [alice, bob, gone] = [
      await cli.generate(ALICE),
      await cli.generate(BOB),
      await cli.generate('Gone'),
    ];
    await cli.ok(['add-uid', bob, 'Old <old@example.org>']);
    for (const issuer of [alice, alice, gone]) await cli.ok(['certify', bob, '-u', issuer]);
    await cli.ok(['revoke-uid', bob, 'old@example.org']);
    await cli.ok(['set-expire', bob, '5y']);
    await cli.ok(['delete-key', gone, '--yes']);
    const gpg = await toGpg(cli, bob, { gpg: await toGpg(cli, alice) });
    const outline = async (bytes: Buffer) =>
      (await packetsOf(gpg, bytes)).match(/^:.*|created \d+|sigclass \w+/gm);
    for (const kind of ['minimal', 'clean']) {
      const ours = (await cli.ok(['export-public', `--${kind}`, bob])).bytes;
      const theirs = (await gpg.ok(['--export-options', `export-${kind}`, '--export', bob])).bytes;
      expect((await outline(ours)).sort()).toEqual((await outline(theirs)).sort());
    }
  });
});

describe.concurrent('backups', () => {
  test('a paper backup comes back through Keygrove, and without it', async () => {
    const cli = new Cli({ passphrase: 'sesame' });
    const key = await cli.generate(ALICE);
    const sheet = (await cli.ok(['paper-backup', key])).stdout;
    const restored = new Cli();
    await restored.ok(['import-paper', tempFile(sheet.toLowerCase())]);
    await expectUsable(await toGpg(restored, key, { gpg: new Gpg('sesame'), secret: true }), key);

    const recipe = /sed -n '(.*)' FILE/.exec(sheet)[1];
    const digits = (await succeed(run('sed', ['-n', recipe], { input: sheet }))).stdout;
    const gpg = new Gpg();
    await gpg.import(Buffer.from(digits.replace(/\s/g, ''), 'hex'));
    expect((await listing(gpg, key, '--list-secret-keys')).subkeys).toHaveLength(1);
  });

  test('a backup restores the whole home, and gpg and tar open it', async () => {
    const cli = new Cli();
    const [alice, bob] = [await cli.generate(ALICE), await cli.generate(BOB)];
    await cli.ok(['certify', bob, '--local']);
    await cli.ok(['delete-secret-key', bob, '--yes']);
    await cli.ok(['trust', bob, 'marginal']);
    await addSshKey(cli);
    await cli.ok(['ghost', 'add', 'Dave <dave@example.org>']);
    await cli.ok(['move', 'laptop', 'ghost:Dave <dave@example.org>']);
    mkdirSync(join(cli.home, 'bin'));
    writeFileSync(join(cli.home, 'bin', 'launcher'), '');
    const file = join(tempFolder(), 'backup.pgp');
    await expectRefusal(cli, ['backup', file], /passphrase is empty/);
    await cli.withPassphrase('sesame').ok(['backup', file]);
    expect(statSync(file).mode & 0o777).toBe(0o600);
    const tree = await cli.tree();

    const fresh = new Cli({ passphrase: 'sesame' });
    const damaged = readFileSync(file);
    damaged[damaged.length - 5] ^= 1;
    await expectRefusal(fresh, ['restore', tempFile(damaged)], /changed|damaged|integrity/);
    await expectRefusal(fresh.withPassphrase('wrong'), ['restore', file], /passphrase/i);
    await expectRefusal(fresh, ['restore', tempFile('hello')], /not a backup/);
    expect((await fresh.tree()).masters).toEqual([]);
    await fresh.ok(['restore', file]);
    expect(await fresh.tree()).toEqual(tree);
    expect((await fresh.ok(['show-details', alice])).stdout).toMatch(/Backed up .*\(home\)/);
    const restored = digestFolder(fresh.home);
    await fresh.ok(['restore', file]);
    expect(digestFolder(fresh.home)).toEqual(restored);
    await fresh.ok(['trash', 'restore', 'Bob']);
    expect((await fresh.tree(bob)).masters[0].secret).toBe('present');

    const folder = tempFolder();
    const archive = (await new Gpg('sesame').ok(['--decrypt', file])).bytes;
    const { stdout } = await succeed(run('tar', ['-xvf', '-', '-C', folder], { input: archive }));
    expect(stdout).not.toMatch(/cache|lock|staging|launcher/);
    expect(await new Cli({ home: join(folder, 'keygrove') }).tree()).toEqual(tree);
  });

  test('restoring over a home that has moved on keeps all that is newer', async () => {
    const cli = new Cli();
    const [alice, bob] = [await cli.generate(ALICE), await cli.generate(BOB)];
    const file = join(tempFolder(), 'backup.pgp');
    const withPassphrase = cli.withPassphrase('sesame');
    await withPassphrase.ok(['backup', file]);
    await cli.ok(['add-subkey', alice, '--usage', 'sign']);
    await cli.ok(['passwd', alice, '--new-passphrase-file', tempFile('newer')]);
    await cli.ok(['trust', alice, 'full']);
    const [before] = (await cli.tree(alice)).masters;
    await cli.ok(['delete-key', bob, '--yes']);
    await cli.ok(['trash', 'empty', '--yes']);

    const { code, stderr } = await withPassphrase.run(['restore', file]);
    expect([code, stderr]).toEqual([2, expect.stringMatching(/secret key of Alice.* differs.* set aside/)]);
    expect(stderr).toContain('1 key added, 0 updated, 1 unchanged');
    expect(
      JSON.parse(readFileSync(/set aside as (.*trust.json)/.exec(stderr)[1], 'utf8')).ownertrust[alice],
    ).toBe('ultimate');
    const { masters } = await cli.tree();
    expect(masters[0]).toEqual(before);
    expect(masters[1]).toMatchObject({ fingerprint: bob, secret: 'present', ownertrust: 'ultimate' });
  });

  test('a loose key gets a passphrase, goes to the trash and comes back', async () => {
    const cli = new Cli();
    await addSshKey(cli);
    await cli.ok(['passwd', 'laptop', '--new-passphrase-file', tempFile('sesame')]);
    const tree = await cli.tree();
    expect(tree.orphans[0]).not.toHaveProperty('unprotected');
    await cli.ok(['delete-key', 'laptop', '--yes']);
    expect((await cli.tree()).orphans).toEqual([]);
    await cli.ok(['trash', 'restore', 'laptop']);
    expect(await cli.tree()).toEqual(tree);
  });
});

test("keys are made, edited and backed up on Electron's runtime", async () => {
  const cli = new Cli({ passphrase: 'sesame' });
  const onElectron = async (home: Cli, ...args: string[]) => {
    const { status, stdout, stderr } = await runCliOnElectron(home.argv(args).slice(1), { env: home.env });
    expect(status, stderr).toBe(0);
    return stdout.trim();
  };
  const plain = cli.withPassphrase('');
  const key = await onElectron(plain, 'generate', ALICE, '--algo', 'brainpoolP256r1');
  const modern = await onElectron(plain, 'generate', BOB, '--v6', '--algo', 'ed448');
  for (const algorithm of ['rsa2048', 'nistp384', 'ed25519'])
    await onElectron(plain, 'add-subkey', key, '--usage', 'sign', '--algo', algorithm);
  await onElectron(plain, 'certify', modern);
  await onElectron(plain, 'set-expire', key, '2090-01-01');
  await onElectron(plain, 'passwd', modern, '--master-only', '--new-passphrase-file', tempFile('sesame'));
  await onElectron(cli, 'revoke-key', modern, '--yes');
  const [file, fresh] = [join(tempFolder(), 'backup.pgp'), new Cli({ passphrase: 'sesame' })];
  await onElectron(cli, 'backup', file);
  await onElectron(fresh, 'restore', file);

  expect((await fresh.tree(modern)).masters[0].revoked).toBe(true);
  const gpg = await toGpg(fresh, key, { secret: true });
  expect((await listing(gpg, key)).subkeys.map(({ expires }) => expires)).toEqual(
    Array(4).fill(seconds('2090-01-01')),
  );
  await expectUsable(gpg, key);
});
