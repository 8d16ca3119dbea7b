import { describe, expect, test } from 'vitest';
import { Cli } from '../../support/cli';
import { Gpg } from '../../support/gpg';
import { digestFolder, tempFile } from '../../support/temp';
import {
  ALICE,
  editInGpg,
  expectRefusal,
  expectUsable,
  fromGpg,
  JPEG,
  listing,
  packetsOf,
  seconds,
  toGpg,
} from './judge';

const IN_2020 = ['--faked-system-time', '20200101T000000!'];

async function gpgKeyFrom2020(gpg: Gpg, algorithm: string, expire: string, flags: string[] = []) {
  await gpg.ok([...IN_2020, ...flags, '--quick-generate-key', ALICE, algorithm, 'sign', expire]);
  const key = (await listing(gpg, ALICE)).master.fingerprint;
  const add = (...args: string[]) => gpg.ok([...IN_2020, ...flags, '--quick-add-key', key, ...args]);
  return { key, add };
}

describe.concurrent('editing a key', () => {
  test('an expired key from gpg comes back to life with its subkeys, but not the retired one', async () => {
    const gpg = new Gpg();
    const { key, add } = await gpgKeyFrom2020(gpg, 'ed25519', '1y');
    await add('cv25519', 'encr', '1m');
    await add('cv25519', 'encr', '1y');
    await add('ed25519', 'sign', 'never');
    const cli = await fromGpg(gpg, key);
    await cli.ok(['set-expire', key, '2090-01-01']);

    const { master, subkeys } = await listing(await toGpg(cli, key, { gpg }), key);
    const end = seconds('2090-01-01');
    expect([master, ...subkeys].map(({ expires }) => expires)).toEqual([
      end,
      seconds('2020-01-31'),
      end,
      end,
    ]);
    await expectUsable(gpg, key);
    expect((await cli.tree()).masters[0].subkeys.map(({ link, expired }) => [link, expired])).toEqual([
      ['bound', true],
      ['bound', false],
      ['cross', false],
    ]);

    await cli.ok(['set-expire', key, 'never', '--master-only']);
    await cli.ok(['set-expire', key, '2080-01-01', subkeys[2].fingerprint]);
    const later = await listing(await toGpg(cli, key, { gpg }), key);
    expect([later.master, ...later.subkeys.slice(1)].map(({ expires }) => expires)).toEqual([
      null,
      end,
      seconds('2080-01-01'),
    ]);
  });

  test('the encryption subkey that an earlier extension missed is taken along', async () => {
    const gpg = new Gpg();
    const { key, add } = await gpgKeyFrom2020(gpg, 'ed25519', 'never');
    await add('cv25519', 'encr', '1y');
    const cli = await fromGpg(gpg, key);
    await cli.ok(['set-expire', key, '2y']);
    await expectUsable(await toGpg(cli, key, { gpg }), key);
  });

  test('subkeys are added, repurposed, revoked and deleted', async () => {
    const cli = new Cli();
    const key = await cli.generate(ALICE, '--usage', 'cert');
    const add = async (...args: string[]) => (await cli.ok(['add-subkey', key, ...args])).stdout.trim();
    const auth = await add('--usage', 'auth', '--tag', 'ssh-client', '--algo', 'nistp256');
    const [old, spare] = [await add('--usage', 'sign'), await add()];
    await cli.ok(['change-usage', 't:ssh-client', 'sign,auth']);
    await cli.ok(['revoke-subkey', old, '--reason', 'superseded', '--text', 'Moved on', '--yes']);
    await cli.ok(['delete-subkey', spare, '--yes']);
    await expectRefusal(cli, ['change-usage', auth, 'encrypt'], /cannot have the usage "encrypt"/);
    await expectRefusal(cli, ['revoke-key', auth, '--yes'], /is a subkey of/);
    await expectRefusal(cli, ['delete-key', auth, '--yes'], /is a subkey of/);

    const gpg = await toGpg(cli, key, { secret: true });
    const { master, subkeys } = await listing(gpg, key);
    expect([master, ...subkeys].map(({ usage, validity }) => usage + validity)).toEqual([
      'c-',
      'e-',
      'as-',
      'sr',
    ]);
    await expectUsable(gpg, key);
    const packets = await packetsOf(
      gpg,
      (await gpg.ok(['--export', '--export-options', 'export-minimal', key])).bytes,
    );
    expect(packets).toContain('notation: usage@=ssh-client');
    expect(await packetsOf(gpg, (await gpg.ok(['--export', key])).bytes)).toContain(
      'revocation reason 0x01 (Moved on)',
    );
  });

  test('the primary user ID changes only when asked to', async () => {
    const cli = new Cli();
    const key = await cli.generate(ALICE);
    const gpg = new Gpg();
    const expectUserIds = async (primary: string, revoked: string[] = []) => {
      const { userIds, master } = await listing(await toGpg(cli, key, { gpg }), key);
      expect(userIds[0].text).toBe(primary);
      expect(userIds.filter(({ validity }) => validity === 'r').map(({ text }) => text)).toEqual(revoked);
      expect(master.expires).not.toBeNull();
      expect((await cli.tree()).masters[0].userIds[0].text).toBe(primary);
    };
    const work = 'Zoë Alice <alice@work.example.org>';
    await expectRefusal(cli, ['revoke-uid', key, 'alice@example.org'], /last user ID/);
    await cli.ok(['add-uid', key, work]);
    await cli.ok(['set-pref', key, 'AES', '--uid', 'work']);
    await expectUserIds(ALICE);
    await expectRefusal(cli, ['set-primary-uid', key, 'Alice'], /matches 2 user IDs/);
    await cli.ok(['set-primary-uid', key, 'zoe']);
    await cli.ok(['set-expire', key, '3y']);
    await expectUserIds(work);
    await cli.ok(['revoke-uid', key, work]);
    await cli.ok(['set-expire', key, '4y']);
    await expectUserIds(ALICE, [work]);
    await cli.ok(['add-uid', key, work]);
    await expectUserIds(ALICE);
  });

  test('photos, notations and preferences travel both ways', async () => {
    const gpg = new Gpg();
    const key = await gpg.generate(ALICE);
    await editInGpg(gpg, key, ['addphoto', tempFile(JPEG), 'notation', 'a@example.org=from gpg']);
    const cli = await fromGpg(gpg, key);
    expect((await cli.ok(['export-photo', key])).bytes).toEqual(JPEG);
    await cli.ok(['add-photo', key, tempFile(Buffer.concat([JPEG, JPEG]))]);
    await cli.ok(['revoke-uid', key, 'photo:1']);
    await cli.ok(['add-notation', key, 'b@example.org=é=1', 'b@example.org=2']);
    await cli.ok(['delete-notation', key, 'b@example.org=2']);
    await cli.ok([
      'set-pref',
      key,
      'camellia256 S9',
      'SHA256',
      'Uncompressed',
      '--keyserver',
      'hkps://keys.example.org',
    ]);
    await expectRefusal(cli, ['set-pref', key, 'ROT13'], /"ROT13" is not a cipher/);
    await expectRefusal(cli, ['add-photo', key, tempFile('GIF89a')], /not a JPEG/);
    await expectRefusal(cli, ['delete-notation', key, 'c@example.org'], /has no notation/);

    await toGpg(cli, key, { gpg });
    expect((await listing(gpg, key)).photos.sort()).toEqual(['r', 'u']);
    const shown = await gpg.ok(['--no-batch', '--no-tty', '--with-colons', '--edit-key', key, 'quit']);
    expect(shown.stdout).toContain('S13 S9 H8 Z0,mdc,no-ks-modify');
    const packets = await packetsOf(
      gpg,
      (await gpg.ok(['--export', '--export-options', 'export-minimal', key])).bytes,
    );
    expect(packets).toContain('a@example.org=from gpg');
    expect(packets).toContain('preferred keyserver: hkps://keys.example.org');
    const { notations, preferences } = JSON.parse((await cli.ok(['show-details', key, '--json'])).stdout);
    expect(notations.map(({ name, value }) => `${name}=${value}`)).toEqual([
      'a@example.org=from gpg',
      'b@example.org=é=1',
    ]);
    expect(preferences).toEqual({
      ciphers: ['CAMELLIA256', 'AES256'],
      hashes: ['SHA256'],
      compression: ['Uncompressed'],
    });
  });

  test('SHA-1 self-signatures and back signatures are renewed', async () => {
    const gpg = new Gpg();
    const { key, add } = await gpgKeyFrom2020(gpg, 'rsa2048', 'never', [
      '--cert-digest-algo',
      'SHA1',
      '--allow-weak-key-signatures',
    ]);
    await add('rsa2048', 'sign', 'never');
    await add('cv25519', 'encr', 'never');
    const cli = await fromGpg(gpg, key);
    await cli.ok(['renew-signatures', key]);
    expect((await cli.ok(['renew-signatures', key])).stderr).toContain('strong already');
    const strict = new Gpg();
    const weak = ['--weak-digest', 'SHA1'];
    await strict.ok([...weak, '--import'], { input: (await cli.ok(['export-public', key])).bytes });
    const signed = await gpg.ok(['--digest-algo', 'SHA256', '--sign'], { input: 'hello' });
    expect((await strict.ok([...weak, '--verify'], { input: signed.bytes })).stderr).toContain(
      'Good signature',
    );
    await strict.ok([...weak, '--trust-model', 'always', '-r', key, '-e'], { input: 'hello' });
  });

  test('a subkey can have a passphrase of its own, and an edit needs only the master', async () => {
    const cli = new Cli({ passphrase: 'first' });
    const key = await cli.generate(ALICE);
    const subkey = (await cli.tree()).masters[0].subkeys[0].fingerprint;
    await cli.ok(['passwd', subkey, '--new-passphrase-file', tempFile('zweitë\r\n')]);
    await cli.ok(['set-expire', key, '5y']);
    const before = digestFolder(`${cli.home}/secrets`);
    await expectRefusal(cli, ['passwd', key, '--remove'], /Wrong passphrase for subkey/);
    expect(digestFolder(`${cli.home}/secrets`)).toEqual(before);

    const gpg = await toGpg(cli, key, { gpg: new Gpg('first'), secret: true });
    const { bytes } = await gpg.ok(['--trust-model', 'always', '-r', key, '-se'], { input: 'hello' });
    expect((await gpg.run(['--decrypt'], { input: bytes })).stdout).toBe('');
    gpg.passphrase = 'zweitë';
    expect((await gpg.ok(['--decrypt'], { input: bytes })).stdout).toBe('hello');

    await cli.ok(['passwd', key, '--master-only', '--remove']);
    await cli.withPassphrase('zweitë').ok(['passwd', key, '--remove']);
    await expectUsable(await toGpg(cli, key, { secret: true }), key);
  });

  test('two edits at once both hold', async () => {
    const cli = new Cli();
    const key = await cli.generate(ALICE);
    await Promise.all([
      cli.ok(['set-expire', key, '2090-01-01']),
      cli.ok(['add-notation', key, 'a@example.org=1']),
    ]);
    expect((await cli.tree()).masters[0].expires).toBe('2090-01-01T00:00:00Z');
    expect((await cli.ok(['show-details', key])).stdout).toContain('a@example.org=1');
  });
});
