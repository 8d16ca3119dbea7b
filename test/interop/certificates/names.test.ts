import { beforeAll, expect, test } from 'vitest';
import { checkRecipients } from '../../../electron/core/files/recipients';
import { SignatureType } from '../../../electron/core/pgp/signature';
import { octetSubpacket, Sub } from '../../../electron/core/pgp/subpackets';
import { Cli } from '../../support/cli';
import { testContext } from '../../support/context';
import { Gpg } from '../../support/gpg';
import { cat, type KeyParts, keyParts, userId } from '../../support/key-parts';
import { tempFile } from '../../support/temp';
import { DAY, START } from '../../support/web';

const [cli, gpg] = [new Cli(), new Gpg()];
let mallory: KeyParts;

// Her key is certified for mallory@example.org, and for a name that she has revoked since. The rest she added.
beforeAll(async () => {
  const me = await keyParts('Me');
  mallory = await keyParts('Mallory');
  const certify = (user: typeof me.first) => me.certify({ primary: mallory.secrets.master.key, user });
  const [boss, bob, old] = [userId('The Boss'), userId('Bob Smith <bob@example.org>'), userId('Old Name')];
  const leading = { created: START + DAY, subpackets: [octetSubpacket(Sub.primaryUserId, 1)] };
  const keys = cat(
    ...me.whole,
    ...mallory.whole.toSpliced(
      3,
      0,
      await certify(mallory.first),
      boss,
      await mallory.selfSign(boss, leading),
      bob,
      await mallory.selfSign(bob),
      old,
      await mallory.selfSign(old),
      await certify(old),
      await mallory.revoke({ user: old }, SignatureType.certificationRevocation),
    ),
  );
  await cli.ok(['import-public', tempFile(keys)]);
  await cli.ok(['trust', me.fingerprint, 'ultimate']);
  await gpg.import(keys);
  await gpg.ok(['--import-ownertrust'], { input: `${me.fingerprint}:6:\n` });
});

const encryptTo = (...names: string[]) => [
  '-o',
  '-',
  ...names.flatMap((name) => ['-r', name]),
  tempFile('text'),
];

test.each(['Bob Smith', 'bob@example.org', 'The Boss', '=The Boss', 'Old Name', 'boss'])(
  '"%s" borrows no validity, as in gpg',
  async (name) => {
    const { code, stderr } = await cli.run(['encrypt', ...encryptTo(name)]);
    expect(code).toBe(2);
    expect(stderr).toMatch(/is not valid.*valid only under another name: Mallory <mallory@example.org>/);
    expect((await gpg.run(['-e', ...encryptTo(name)])).code).toBe(2);
  },
);

test('nor with a prefix, or beside a valid name of the same key', async () => {
  for (const names of [['u:Bob'], ['u:bob@example.org'], ['mallory@example.org', 'Bob Smith']])
    expect((await cli.run(['encrypt', ...encryptTo(...names)])).stderr).toContain(
      'The key of Bob Smith <bob@example.org> is not valid',
    );
});

test('the certified name and the fingerprint need no confirmation, as in gpg', async () => {
  for (const name of ['mallory@example.org', 'Mallory <', mallory.fingerprint]) {
    expect((await cli.ok(['encrypt', ...encryptTo(name)])).stderr).not.toContain('not valid');
    await gpg.ok(['-e', ...encryptTo(name)]);
  }
});

test('a signature is told under the valid name, not the one with no address', async () => {
  const signature = tempFile(cat(await mallory.signData('master', 'text')));
  const { stdout } = await cli.ok(['verify', '--json', signature, tempFile('text')]);
  expect(JSON.parse(stdout).signatures[0].signer).toMatchObject({
    userId: 'Mallory <mallory@example.org>',
    validity: 'full',
  });
});

test('a group does not launder a name by storing its fingerprint', async () => {
  const { code, stderr } = await cli.run(['group', 'add', 'team', 'Bob Smith']);
  expect([code, stderr]).toEqual([2, expect.stringContaining('known to belong to Mallory')]);
  expect((await cli.ok(['group', 'list'])).stdout).toBe('');
  await cli.ok(['group', 'add', 'team', 'mallory@example.org']);
});

test('a key that is picked from a list is judged under the name that was shown', async () => {
  const context = await testContext({ home: cli.home });
  const { fingerprint } = mallory;
  const doubts = (shown: string) =>
    checkRecipients(context, {
      recipients: [fingerprint],
      hidden: [],
      toSelf: false,
      pickedAs: { [fingerprint]: shown },
    }).doubts.length;
  expect(['Mallory <mallory@example.org>', 'The Boss', 'Not on the key'].map(doubts)).toEqual([0, 1, 1]);
});

test('a key that has revoked a name gives way to one that bears it', async () => {
  const [before, after] = [await keyParts('Pat'), await keyParts('Pat')];
  const context = new Cli();
  await context.ok([
    'import-public',
    tempFile(cat(...before.whole, before.revocations.first, ...after.whole)),
  ]);
  const { bytes } = await context.ok(['--yes', 'encrypt', ...encryptTo('pat@example.org')]);
  expect((await context.ok(['list-packets'], { input: bytes })).stdout).toContain(
    after.secrets.reader.key.keyId,
  );
});
