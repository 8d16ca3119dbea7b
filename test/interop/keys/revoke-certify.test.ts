import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { Cli } from '../../support/cli';
import { Gpg } from '../../support/gpg';
import { tempFile } from '../../support/temp';
import { ALICE, BOB, editInGpg, expectRefusal, fromGpg, listing, packetsOf, seconds, toGpg } from './judge';

async function importFromGpg(cli: Cli, gpg: Gpg, ...keys: string[]) {
  await cli.ok(['import-public', tempFile((await gpg.ok(['--export', ...keys])).bytes)]);
}

const validityIn = async (gpg: Gpg, key: string) => (await listing(gpg, key)).master.validity;
const isRevokedIn = async (cli: Cli, key: string) => (await cli.tree(key)).masters[0].revoked;

describe.concurrent('revoking', () => {
  test('a revocation gives its reason, asks first, and can be made harder', async () => {
    const cli = new Cli();
    const key = await cli.generate(ALICE);
    await expectRefusal(cli, ['revoke-key', key], /--yes/);
    await cli.ok(['revoke-key', key, '--reason', 'retired', '--text', 'Left the job', '--yes']);
    await expectRefusal(cli, ['set-expire', key, '1y'], /was revoked on/);
    await cli.ok(['revoke-key', key, '--reason', 'compromised', '--yes']);
    const gpg = await toGpg(cli, key);
    expect(await validityIn(gpg, key)).toBe('r');
    const packets = await packetsOf(gpg, (await gpg.ok(['--export', key])).bytes);
    expect(packets).toContain('revocation reason 0x03 (Left the job)');
    expect(packets).toContain('revocation reason 0x02');
  });

  test('revocation certificates work both ways, and revoke nothing until imported', async () => {
    const cli = new Cli();
    const key = await cli.generate(ALICE);
    const made = (await cli.ok(['generate-revocation', key, '--reason', 'superseded'])).bytes;
    for (const certificate of [made, readFileSync(join(cli.home, 'revocations', `${key}.rev`))]) {
      const gpg = await toGpg(cli, key);
      expect(await validityIn(gpg, key)).toBe('-');
      await gpg.import(certificate);
      expect(await validityIn(gpg, key)).toBe('r');
    }
    const gpg = new Gpg();
    const bob = await gpg.generate(BOB);
    await importFromGpg(cli, gpg, bob);
    const saved = readFileSync(join(gpg.home, 'openpgp-revocs.d', `${bob}.rev`), 'utf8');
    await cli.ok(['import-public', tempFile(saved.replace(/^:-----/m, '-----'))]);
    expect(await isRevokedIn(cli, bob)).toBe(true);
  });

  test('the saved certificate revokes a key whose passphrase is forgotten', async () => {
    const cli = new Cli({ passphrase: 'forgotten' });
    const key = await cli.generate(ALICE);
    await cli.withPassphrase(null).ok(['revoke-key', key, '--saved', '--yes']);
    expect(await validityIn(await toGpg(cli, key), key)).toBe('r');
  });

  test('gpg revokes our key as its designated revoker', async () => {
    const [cli, gpg] = [new Cli(), new Gpg()];
    const [alice, bob] = [await cli.generate(ALICE), await gpg.generate(BOB)];
    await importFromGpg(cli, gpg, bob);
    await cli.ok(['add-revoker', alice, bob, '--yes']);
    await cli.ok(['set-expire', alice, '2090-01-01']);
    const { revokers, master } = await listing(await toGpg(cli, alice, { gpg }), alice);
    expect([revokers, master.expires, master.usage]).toEqual([[`${bob} 80`], seconds('2090-01-01'), 'cs']);
    const revocation = await gpg.ok(
      ['--no-batch', '--no-tty', '--command-fd', '0', '--desig-revoke', alice],
      { input: 'y\n1\n\ny\n' },
    );
    await cli.ok(['import-public', tempFile(revocation.bytes)]);
    expect(await isRevokedIn(cli, alice)).toBe(true);
  });

  test("we revoke gpg's key as its designated revoker, and not without the appointment", async () => {
    const [cli, gpg] = [new Cli(), new Gpg()];
    const [alice, bob] = [await cli.generate(ALICE), await gpg.generate(BOB)];
    await importFromGpg(cli, await toGpg(cli, alice, { gpg }), bob);
    await expectRefusal(cli, ['revoke-key', bob, '-u', alice, '--yes'], /has not appointed/);
    await editInGpg(gpg, bob, ['addrevoker', alice, 'y']);
    await importFromGpg(cli, gpg, bob);
    await gpg.import((await cli.ok(['generate-revocation', bob])).bytes);
    expect(await validityIn(gpg, bob)).toBe('r');
    expect(await isRevokedIn(cli, bob)).toBe(false);
    await cli.ok(['revoke-key', bob, '--yes']);
    expect(await validityIn(await toGpg(cli, bob, { gpg: await toGpg(cli, alice) }), bob)).toBe('r');
  });

  test('a sensitive revoker stays out of exports until it acts', async () => {
    const cli = new Cli();
    const [alice, bob, carol] = [
      await cli.generate(ALICE),
      await cli.generate(BOB),
      await cli.generate('Carol'),
    ];
    await cli.ok(['add-revoker', alice, bob, '--sensitive', '--yes']);
    await cli.ok(['add-revoker', alice, carol, '--yes']);
    const gpg = await toGpg(cli, alice, { gpg: await toGpg(cli, bob) });
    expect((await listing(gpg, alice)).revokers).toEqual([`${carol} 80`]);
    await cli.ok(['revoke-key', alice, '-u', bob, '--yes']);
    expect(await validityIn(await toGpg(cli, alice, { gpg }), alice)).toBe('r');
  });
});

describe.concurrent('certifying', () => {
  test('gpg honours a certification of one user ID, its terms, and its revocation', async () => {
    const gpg = new Gpg();
    const [alice, other] = [await gpg.generate(ALICE), new Cli()];
    const bob = await other.generate(BOB);
    await other.ok(['add-uid', bob, 'Bobby <bobby@example.org>']);
    const cli = await fromGpg(gpg, alice);
    await cli.ok(['import-public', tempFile((await other.ok(['export-public', bob])).bytes)]);
    const validities = async () => {
      await (await toGpg(cli, bob, { gpg })).ok(['--check-trustdb']);
      return (await listing(gpg, bob)).userIds.map(({ validity }) => validity);
    };

    await expectRefusal(cli, ['certify', bob, '--fingerprint', alice], /may be a forged key/);
    await cli.ok(['certify', bob, '--local']);
    await cli.ok(['revoke-sig', bob, 'bobby@example.org']);
    expect(await packetsOf(gpg, (await cli.ok(['export-public', bob])).bytes)).not.toContain(
      alice.slice(-16),
    );

    const terms = ['--level', '3', '--expire', '2090-01-01', '--cert-notation', 'met@example.org=in person'];
    await cli.ok(['certify', bob, 'bob@example.org', '--fingerprint', bob.toLowerCase(), ...terms]);
    expect(await validities()).toEqual(['f', '-']);
    const [made] = (await listing(gpg, bob, '--check-sigs')).signatures.filter((fields) =>
      alice.endsWith(fields[4]),
    );
    expect([made[1], Number(made[6]), made[10]]).toEqual(['!', seconds('2090-01-01'), '13x']);

    await cli.ok(['revoke-sig', bob]);
    expect(await validities()).toEqual(['-', '-']);
    expect((await cli.ok(['revoke-sig', bob])).stderr).toContain('revoked already');
    await cli.ok(['certify', bob, '--irrevocable']);
    expect(await validities()).toEqual(['f', 'f']);
    await expectRefusal(cli, ['revoke-sig', bob], /irrevocable/);
  });

  test('a deleted user ID and deleted certifications are gone for gpg until they are restored', async () => {
    const cli = new Cli();
    const [alice, bob] = [await cli.generate(ALICE), await cli.generate(BOB)];
    await cli.ok(['add-uid', bob, 'Bobby']);
    await cli.ok(['certify', bob]);
    const counts = async () => {
      const { userIds, signatures } = await listing(await toGpg(cli, bob), bob, '--list-sigs');
      return [userIds.length, signatures.filter((fields) => alice.endsWith(fields[4])).length];
    };
    await cli.ok(['delete-uid', bob, 'Bobby', '--yes']);
    await cli.ok(['delete-sig', bob, alice.slice(-16), '--yes']);
    expect(await counts()).toEqual([1, 0]);
    await cli.ok(['trash', 'restore', bob]);
    expect(await counts()).toEqual([2, 2]);
  });

  test('a trust signature introduces keys of its domain only', async () => {
    const [cli, gpg] = [new Cli(), new Gpg()];
    const names = [ALICE, BOB, 'In <in@my-corp.example.org>', 'Out <out@example.org>'];
    const keys = [];
    for (const name of names) keys.push(await cli.generate(name));
    const [alice, bob, inside, outside] = keys;
    await cli.ok(['certify', bob, '--trust', 'full', '--trust-domain', 'my-corp.example.org']);
    for (const key of [inside, outside]) await cli.ok(['certify', key, '-u', bob]);
    await gpg.import((await cli.ok(['export-public', ...keys])).bytes);
    await gpg.ok(['--import-ownertrust'], { input: `${alice}:6:\n` });
    await gpg.ok(['--check-trustdb']);
    expect([await validityIn(gpg, inside), await validityIn(gpg, outside)]).toEqual(['f', '-']);
  });

  test("a version 6 key's certification does not keep gpg from reading the key", async () => {
    const cli = new Cli();
    await cli.generate(ALICE, '--v6');
    const bob = await cli.generate(BOB);
    expect((await cli.ok(['certify', bob])).stderr).toContain('stays out of exports');
    const gpg = await toGpg(cli, bob);
    expect((await listing(gpg, bob)).userIds).toHaveLength(1);
    const stored = readFileSync(
      join(cli.home, 'certs', bob.slice(0, 2).toLowerCase(), bob.slice(2).toLowerCase()),
    );
    expect((await new Gpg().run(['--import'], { input: stored })).code).toBe(2);
  });
});
