import * as openpgp from 'openpgp';
import { describe, expect, test } from 'vitest';
import { Cli } from '../../support/cli';
import { Gpg } from '../../support/gpg';
import { tempFile } from '../../support/temp';
import { ALICE, DAY, expectRefusal, expectUsable, listing, packetsOf, toGpg } from './judge';

describe.concurrent('generate', () => {
  test.each([
    'ed25519',
    'rsa2048',
    'nistp256',
    'nistp384',
    'nistp521',
    'brainpoolP256r1',
    'brainpoolP384r1',
    'brainpoolP512r1',
  ])('gpg signs and decrypts with a new %s key', async (algorithm) => {
    const cli = new Cli();
    const key = await cli.generate(ALICE, '--algo', algorithm, '--subkeys', 'encrypt,auth');
    const gpg = await toGpg(cli, key, { secret: true });
    const { master, subkeys } = await listing(gpg, key);
    expect(master.curve || `rsa${master.bits}`).toBe(algorithm);
    expect([master, ...subkeys].map(({ usage }) => usage)).toEqual(['cs', 'e', 'a']);
    expect(master.expires - master.created).toBe(730 * DAY);
    await expectUsable(gpg, key);
  });

  test('OpenPGP.js follows every edit of a version 6 key', async () => {
    const cli = new Cli();
    const { stdout, stderr } = await cli.ok(['generate', ALICE, '--v6']);
    expect(stderr).toContain('GnuPG does not');
    const key = stdout.trim();
    const signing = (await cli.ok(['add-subkey', key, '--usage', 'sign'])).stdout.trim();
    await cli.ok(['add-uid', key, 'Second <second@example.org>', '--primary']);
    await cli.ok(['set-pref', key, 'AES', 'SHA256']);
    await cli.ok(['set-expire', key, '2090-01-01']);
    await cli.ok(['passwd', key, '--new-passphrase-file', tempFile('sesame')]);
    const read = async () =>
      openpgp.readPrivateKey({ armoredKey: (await cli.ok(['export-secret', key])).stdout });
    // Edits within one second are dated a second apart.
    const date = new Date(Date.now() + 60_000);
    const secret = await openpgp.decryptKey({ privateKey: await read(), passphrase: 'sesame' });
    expect(await secret.getExpirationTime()).toEqual(new Date('2090-01-01'));
    expect((await secret.getSigningKey(undefined, date)).getFingerprint()).toBe(signing.toLowerCase());
    expect((await secret.getPrimaryUser(date)).user.userID.name).toBe('Second');
    expect((await secret.getPrimarySelfSignature(date)).preferredSymmetricAlgorithms).toEqual([7]);
    await cli.ok(['revoke-key', key, '--saved', '--yes']);
    expect(await (await read()).isRevoked()).toBe(true);
  });

  test('a parameter file gives the keys that it gives in gpg', async () => {
    const parameters = tempFile(`%echo Making keys
      %no-protection
      Key-Type: RSA
      Key-Length: 2048
      Subkey-Type: 1
      Subkey-Length: 2048
      Subkey-Usage: encrypt
      Name-Real: Zoë
      Name-Comment: work
      Name-Email: zoe@example.org
      Creation-Date: 20200102T030405
      Expire-Date: 40y
      Preferences: AES SHA384 H8 Z1
      Revoker: 22:${'AB'.repeat(20)}
      Keyserver: hkps://keys.example.org
      # The next Key-Type commits this key.
      key-type: EDDSA
      Key-Curve: ed25519
      Key-Usage: cert
      Subkey-Type: ECDH
      Subkey-Curve: nistp256
      Name-Email: robot@example.org
      Creation-Date: seconds=1600000000
      %commit`);
    const [cli, reference] = [new Cli({ passphrase: null }), new Gpg()];
    const made = await cli.ok(['generate', '--batch', parameters]);
    expect(made.stderr).toContain('Making keys');
    await reference.ok(['--generate-key', parameters]);
    const keys = made.stdout.trim().split('\n');
    expect(keys).toHaveLength(2);
    const gpg = await toGpg(cli, keys[1], { gpg: await toGpg(cli, keys[0]) });
    const outline = async (from: Gpg, name: string) => {
      const { master, subkeys, userIds, revokers } = await listing(from, name);
      const kinds = [master, ...subkeys].map(({ bits, curve, usage, created, expires }) => ({
        bits,
        curve,
        usage,
        created,
        expires,
      }));
      const packets = await packetsOf(from, (await from.ok(['--export', name])).bytes);
      return { kinds, revokers, names: userIds.map(({ text }) => text), packets };
    };
    for (const name of ['zoe@', 'robot@']) {
      const [ours, theirs] = [await outline(gpg, name), await outline(reference, name)];
      expect({ ...ours, packets: '' }).toEqual({ ...theirs, packets: '' });
    }
    const stated = /\((?:pref-\w+-algos|preferred keyserver): .*/g;
    expect((await outline(gpg, 'zoe@')).packets.match(stated).sort()).toEqual(
      (await outline(reference, 'zoe@')).packets.match(stated).sort(),
    );
  });

  test('a fault anywhere in a parameter file makes no key, and a passphrase in it protects the key', async () => {
    const cli = new Cli({ passphrase: null });
    const sound = 'Key-Type: default\nSubkey-Type: default\nName-Real: Robot\nPassphrase: open sesame\n';
    await expectRefusal(
      cli,
      ['generate', '--batch', tempFile(`${sound}Key-Type: DSA\nName-Real: Old\n`)],
      /Line 5: .*"DSA"/,
    );
    await cli.ok(['generate', '--batch', tempFile(`%dry-run\n${sound}`)]);
    expect((await cli.tree()).masters).toEqual([]);
    const key = (await cli.ok(['generate', '--batch', '-'], { input: sound })).stdout.trim();
    expect((await cli.tree()).masters[0]).not.toHaveProperty('unprotected');
    await expectUsable(await toGpg(cli, key, { gpg: new Gpg('open sesame'), secret: true }), key);
  });
});
