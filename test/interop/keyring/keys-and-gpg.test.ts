import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { Cli } from '../../support/cli';
import { Gpg } from '../../support/gpg';
import { run, succeed } from '../../support/run';
import { tempFile } from '../../support/temp';

const ALICE = 'Alice <alice@example.org>';

describe('keys that we make', () => {
  test('gpg and sqop recover the stored secret file without us, and the revocation certificate works', async () => {
    const [cli, gpg] = [new Cli({ passphrase: 'pässword\n' }), new Gpg('pässword')];
    const fingerprint = await cli.generate(ALICE);
    const stored = readFileSync(join(cli.home, 'secrets', `${fingerprint}.pgp`));
    await succeed(
      run('sqop', ['sign', '--with-key-password', tempFile('pässword'), tempFile(stored)], {
        input: 'hello',
      }),
    );
    await gpg.import(stored);
    const message = await gpg.ok(['--trust-model', 'always', '-r', fingerprint, '-se'], { input: 'hello' });
    expect((await gpg.ok(['-d'], { input: message.bytes })).stdout).toBe('hello');

    const revocation = join(cli.home, 'revocations', `${fingerprint}.rev`);
    await gpg.import(readFileSync(revocation));
    expect((await gpg.records('-k')).find(([type]) => type === 'pub')[1]).toBe('r');
    await cli.ok(['import-public', revocation]);
    expect((await cli.ok(['show'])).stdout).toMatch(/^Alice.* \[Revoked\]$/m);
  });
});

describe("gpg's keys", () => {
  test('a protected secret key imports without a question, becomes the working key, and certifies', async () => {
    const [cli, gpg] = [new Cli({ passphrase: null }), new Gpg('secret')];
    const alice = await gpg.generate(ALICE);
    const bob = await gpg.generate('Bob <bob@example.org>');
    await cli.ok(['import-public', '-'], { input: (await gpg.ok(['--export-secret-keys', bob])).bytes });
    await cli.ok(['import-secret', '-'], {
      input: (await gpg.ok(['-a', '--export-secret-keys', alice])).bytes,
    });
    expect(await cli.tree()).toMatchObject({
      workingKey: alice,
      masters: [{ secret: 'present' }, { secret: 'absent' }],
    });

    const refused = await cli.withPassphrase('wrong').run(['certify', 'bob']);
    expect([refused.code, refused.stderr]).toEqual([2, expect.stringContaining('Wrong passphrase')]);
    const certifiersInGpg = async () => {
      await gpg.ok(['--import-options', 'import-local-sigs', '--import'], {
        input: (await cli.ok(['export-public', bob])).bytes,
      });
      const signatures = (await gpg.records('--check-sigs', bob)).filter(
        ([type, verdict]) => type === 'sig' && verdict === '!',
      );
      return signatures.map((fields) => fields[4]);
    };
    await cli.withPassphrase('secret').ok(['certify', '--local', 'bob']);
    expect((await cli.tree('bob')).masters[0].userIds[0].nestLevel).toBe(0);
    expect(await certifiersInGpg()).not.toContain(alice.slice(-16));
    await cli.withPassphrase('secret').ok(['certify', 'bob']);
    expect(await certifiersInGpg()).toContain(alice.slice(-16));
  });

  test('an offline master shows as such, goes back to gpg, and gives way to the full secret', async () => {
    const [cli, gpg, other] = [new Cli(), new Gpg(), new Gpg()];
    const alice = await gpg.generate(ALICE);
    const subkeysOnly = tempFile((await gpg.ok(['--export-secret-subkeys', alice])).bytes);
    await cli.ok(['import-secret', subkeysOnly]);
    expect((await cli.tree()).masters).toMatchObject([
      { secret: 'offline', subkeys: [{ secret: 'present' }] },
    ]);
    await other.import((await cli.ok(['export-secret', alice])).bytes);
    expect((await other.ok(['-K'])).stdout).toMatch(/sec#.*ssb /s);
    await cli.ok(['import-secret', tempFile((await gpg.ok(['--export-secret-keys', alice])).bytes)]);
    await cli.ok(['import-secret', subkeysOnly]);
    expect((await cli.tree()).masters[0].secret).toBe('present');
  });
});
