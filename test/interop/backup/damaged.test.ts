import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { Cli } from '../../support/cli';
import { makeSecrets, PASSPHRASES, withFlippedBit } from '../../support/secrets/copies';
import { tempFile, tempFolder } from '../../support/temp';

const [, ONE, TWO, THREE] = PASSPHRASES;
const { fingerprint, masterFile } = await makeSecrets();
const failure = (pattern: RegExp) => ({ code: 2, stderr: expect.stringMatching(pattern) });

async function homeWith(passphrase: string) {
  const cli = new Cli({ passphrase: passphrase || ONE });
  await cli.ok(['import-secret', tempFile(await masterFile(passphrase))]);
  return { cli, stored: join(cli.home, 'secrets', `${fingerprint}.pgp`), output: join(tempFolder(), 'out') };
}

describe.concurrent('the last good copy of a secret', () => {
  test.for([
    ['cut short', async () => (await masterFile('')).subarray(0, -20)],
    ['with a flipped bit', () => masterFile('', withFlippedBit)],
  ] as const)('a stored secret that is %s passes for no backup', async ([, damage]) => {
    const { cli, stored, output } = await homeWith('');
    await cli.ok(['backup', output]);
    await cli.ok(['backup', output, '--yes']);
    expect(existsSync(`${output}.old`)).toBe(false);
    const good = readFileSync(output);
    writeFileSync(stored, await damage());
    expect(await cli.run(['backup', output, '--yes'])).toMatchObject(failure(/is not whole.\n.*damaged/));
    expect(readFileSync(`${output}.old`)).toEqual(good);
    for (const command of ['export-secret', 'paper-backup'])
      expect(await cli.run([command, fingerprint])).toMatchObject({ ...failure(/is damaged/), stdout: '' });
  });

  test('an export does not write over a backup', async () => {
    const { cli, output } = await homeWith(ONE);
    expect((await cli.ok(['backup', output])).stderr).toContain(
      'Backed up 1 key, with trust, settings and loose keys.',
    );
    const backup = readFileSync(output);
    expect((await cli.run(['export-public', fingerprint, '-o', output, '--yes'])).code).toBe(2);
    expect(readFileSync(output)).toEqual(backup);
  });

  test('a file that holds what was deleted since is not called up to date without a word', async () => {
    const { cli, output } = await homeWith('');
    const open = join(tempFolder(), 'public');
    await cli.ok(['add-uid', fingerprint, 'Old name']);
    await cli.ok(['export-secret', fingerprint, '-o', output]);
    await cli.ok(['export-public', fingerprint, '-o', open]);
    await cli.ok(['delete-uid', fingerprint, 'Old name', '--yes']);
    expect((await cli.ok(['export-public', fingerprint, '-o', open])).stderr).toContain('It keeps 1 user ID');
    await cli.ok(['delete-secret-key', '--master-only', fingerprint, '--yes']);
    expect(await cli.run(['export-secret', fingerprint, '-o', output])).toMatchObject(
      failure(/holds the secret of key .* which the keyring does not have/),
    );
  });

  test('deleting a secret and emptying the trash both name the copy that stays', async () => {
    const { cli } = await homeWith(ONE);
    await cli.run(['import-secret', tempFile(await masterFile(TWO))]);
    for (const args of [
      ['delete-secret-key', '--master-only', fingerprint],
      ['trash', 'empty'],
    ])
      expect((await cli.ok([...args, '--yes'])).stderr).toMatch(/Another copy .* is still .*copies discard/);
  });

  test('a discarded copy fails no later sync', async () => {
    const { cli } = await homeWith(ONE);
    const file = tempFile(await masterFile(TWO));
    const { code, stderr } = await cli.run(['sync', file]);
    expect(code).toBe(2);
    await cli.ok(['copies', 'discard', /copies discard (\w+)/.exec(stderr)![1]!]);
    await cli.ok(['trash', 'empty', '--yes']);
    await cli.ok(['sync', file]);
    expect((await cli.ok(['import-secret', file])).stderr).toContain('a copy that you discarded');
    expect(JSON.parse((await cli.ok(['copies', '--json'])).stdout)).toEqual([]);
  });

  test('each copy in one file, or on standard input, is kept and can be chosen', async () => {
    const [two, three] = [await masterFile(TWO), await masterFile(THREE)];
    const [{ cli: byFile }, { cli: byInput }] = [await homeWith(ONE), await homeWith(ONE)];
    const both = tempFile(Buffer.concat([two, three]));
    await byFile.run(['import-secret', both]);
    for (const input of [two, three]) await byInput.run(['import-secret', '-'], { input });
    for (const cli of [byFile, byInput])
      expect(JSON.parse((await cli.ok(['copies', '--json'])).stdout)).toHaveLength(2);
    await byFile.withPassphrase(THREE).ok(['copies', 'use', both]);
    await byFile.withPassphrase(THREE).ok(['sign', '-b', tempFile('data')]);
  });
});
