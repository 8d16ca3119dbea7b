import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { Cli } from '../../support/cli';
import { Gpg } from '../../support/gpg';
import { run, succeed } from '../../support/run';
import { makeSecrets, PASSPHRASES, withFlippedBit } from '../../support/secrets/copies';
import { digestFolder, tempFile, tempFolder } from '../../support/temp';

const [, ONE, TWO] = PASSPHRASES;
const { fingerprint, masterFile } = await makeSecrets();
const sign = (cli: Cli, passphrase: string) =>
  cli.withPassphrase(passphrase).run(['sign', '-b', tempFile('data')]);
const copiesIn = async (cli: Cli) => JSON.parse((await cli.ok(['copies', '--json'])).stdout);
const failure = (pattern: RegExp) => ({ code: 2, stderr: expect.stringMatching(pattern) });

describe.concurrent('two copies of a secret, on the command line', () => {
  test('a trashed secret that is not taken stays in the trash, and a wrong passphrase points at it', async () => {
    const cli = new Cli();
    await cli.ok(['import-secret', tempFile(await masterFile(TWO))]);
    await cli.ok(['delete-secret-key', fingerprint, '--yes']);
    await cli.ok(['import-secret', tempFile(await masterFile(ONE))]);
    const restoring = await cli.run(['trash', 'restore']);
    expect(restoring).toMatchObject(
      failure(/differs from the one here, and was not taken. It stays in the trash/),
    );
    expect(restoring.stderr).not.toContain('Restored');
    expect(await sign(cli, TWO)).toMatchObject(
      failure(/Wrong passphrase.*\n.*Another copy .* is in the trash/),
    );

    const [{ id }] = await copiesIn(cli);
    expect(await cli.withPassphrase(ONE).run(['copies', 'try', id])).toMatchObject(
      failure(/Wrong passphrase/),
    );
    await cli.withPassphrase(TWO).ok(['copies', 'use', id]);
    expect((await sign(cli, TWO)).code).toBe(0);
    expect((await cli.ok(['trash'])).stdout).toMatch(/^\w{8} .* Replaced secret key of Alice.*\n$/);
  });

  test('a secret that is damaged under its passphrase does not hide the good copy', async () => {
    const [source, cli] = [new Cli({ passphrase: ONE }), new Cli({ passphrase: ONE })];
    const [good, backup] = [tempFile(await masterFile(ONE)), join(tempFolder(), 'backup')];
    await source.ok(['import-secret', good]);
    await source.ok(['backup', backup]);
    await cli.ok(['import-secret', tempFile(await masterFile(ONE, withFlippedBit))]);
    expect(await cli.run(['import-secret', good])).toMatchObject(
      failure(/incoming secret .* differs .* was not taken/),
    );
    const restoring = await cli.run(['restore', backup]);
    expect(restoring).toMatchObject(failure(/backup's secret key .* differs/));
    await new Gpg().import(readFileSync(/set aside as (.*restored.*\.pgp)/.exec(restoring.stderr)[1]));
    expect((await cli.ok(['check'])).stdout).toMatch(/note: restored.* another copy/);

    await cli.ok(['copies', 'use', (await copiesIn(cli))[0].id]);
    expect((await sign(cli, ONE)).code).toBe(0);
    await cli.ok(['import-secret', good]);
  });

  test("gpg's fresh exports pile nothing up, and with the passphrase they are no news", async () => {
    const gpg = new Gpg(ONE);
    const key = await gpg.generate('Bob <bob@example.org>');
    const exported = async () => ({ input: (await gpg.ok(['--export-secret-keys', key])).bytes });
    const cli = new Cli({ passphrase: ONE });
    await cli.ok(['import-secret', '-'], await exported());
    expect((await cli.ok(['import-secret', '-'], await exported())).stderr).not.toContain('differs');
    expect(await copiesIn(cli)).toEqual([]);

    const file = tempFile('');
    for (let round = 0; round < 3; round++) {
      writeFileSync(file, (await exported()).input);
      expect(await cli.withPassphrase(null).run(['import-secret', file])).toMatchObject(failure(/afresh/));
    }
    const copies = await copiesIn(cli);
    expect(copies).toHaveLength(1);
    expect((await cli.ok(['copies', 'try', copies[0].id])).stderr).toContain('adds nothing');
    await cli.ok(['copies', 'discard', copies[0].id]);
    expect(readdirSync(join(cli.home, 'restored', 'imported'))).toEqual([]);
  });

  test("import-gnupg says once that GnuPG's copy has another passphrase", async () => {
    const gpg = new Gpg();
    const key = await gpg.generate('Bob <bob@example.org>');
    const cli = new Cli();
    await cli.ok(['import-gnupg', gpg.home]);
    gpg.passphrase = TWO;
    await gpg.ok(['--passwd', key]);
    expect((await cli.ok(['import-gnupg', gpg.home])).stderr).toMatch(
      /The copy in GnuPG differs.* not taken/,
    );
    const before = digestFolder(cli.home);
    expect((await cli.ok(['import-gnupg', gpg.home])).stderr).not.toContain('The copy in GnuPG');
    expect(digestFolder(cli.home)).toEqual(before);
    const input = (await gpg.ok(['--export-secret-keys', key])).bytes;
    await cli.withPassphrase(TWO).ok(['copies', 'use', '-'], { input });
    expect([(await sign(cli, ONE)).code, (await sign(cli, TWO)).code]).toEqual([2, 0]);
  });

  test('an SSH file under another passphrase is named, and can be used instead', async () => {
    const path = join(tempFolder(), 'id');
    await succeed(
      run('ssh-keygen', ['-q', '-t', 'ed25519', '-a', '1', '-N', ONE, '-C', 'laptop', '-f', path]),
    );
    const cli = new Cli({ passphrase: ONE });
    await cli.ok(['import-secret', path]);
    expect((await cli.ok(['import-secret', path])).stderr).not.toContain('not taken');
    await succeed(run('ssh-keygen', ['-q', '-p', '-a', '1', '-P', ONE, '-N', TWO, '-f', path]));
    expect((await cli.ok(['import-secret', path])).stderr).toMatch(
      /differs in its protection, and is not taken/,
    );
    await cli.withPassphrase(TWO).ok(['copies', 'use', path]);
    await cli.withPassphrase(TWO).ok(['passwd', 'laptop', '--new-passphrase-file', tempFile(ONE)]);
    expect((await cli.ok(['trash'])).stdout).toContain('Replaced secret key of laptop');
  });

  test('passwd warns of a clear copy in the trash', async () => {
    const [cli, file] = [new Cli(), tempFile(await masterFile(''))];
    await cli.ok(['import-secret', file]);
    await cli.ok(['delete-key', fingerprint, '--yes']);
    await cli.ok(['import-secret', file]);
    const { stderr } = await cli.ok(['passwd', fingerprint, '--new-passphrase-file', tempFile(ONE)]);
    expect(stderr).toMatch(/warning: A copy .* is still in the trash, without a passphrase/);
    expect((await cli.ok(['attention'])).stdout).toMatch(
      /without a passphrase is in the trash.\n +keygrove trash empty/,
    );
    writeFileSync(file, 'no key');
    for (const name of [file, 'nothing']) expect((await cli.run(['copies', 'use', name])).code).toBe(2);
  });
});
