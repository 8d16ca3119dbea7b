import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import * as backups from '../../../electron/core/backup';
import { packHome, unpackHome } from '../../../electron/core/backup/home-archive';
import { mergeIntoHome } from '../../../electron/core/backup/merge-home';
import { importKeyring } from '../../../electron/core/exchange/import-keys';
import { backupStateOf } from '../../../electron/core/keyring/backup-record';
import { setDisabled } from '../../../electron/core/keyring/ownertrust';
import { buildTree } from '../../../electron/core/keyring/tree';
import * as keys from '../../../electron/core/keys';
import { editKey } from '../../../electron/core/keys/edit';
import { parseParameters } from '../../../electron/core/keys/parameter-file';
import { reissue, replacing } from '../../../electron/core/keys/reissue';
import { makePacket } from '../../../electron/core/pgp/packets';
import { parsePublicKey } from '../../../electron/core/pgp/public-key';
import { secondsSubpacket, Sub } from '../../../electron/core/pgp/subpackets';
import { agentDocument } from '../../../electron/core/secrets/documents';
import { testContext } from '../../support/context';
import { tempFile } from '../../support/temp';

const ALICE = 'Alice <alice@example.org>';
const YEAR = 365 * 86_400;
const START = 1_600_000_000;

async function withKey(passphrase = '') {
  const clock = { now: START };
  const context = await testContext({ now: () => clock.now, answer: () => passphrase });
  const { fingerprint } = await keys.generateKey(context, {
    userId: ALICE,
    algorithm: 'ed25519',
    expire: 'never',
    v6: false,
  });
  const master = () => buildTree(context).masters.find((one) => one.fingerprint === fingerprint);
  return { context, fingerprint, clock, master };
}

test('a deleted key takes its ownertrust and role to the trash, and brings them back', async () => {
  const { context, fingerprint } = await withKey();
  await setDisabled(context, [fingerprint], true);
  const [before, certificate] = [buildTree(context), context.keyring.certificate(fingerprint)];
  expect(await keys.deleteKeys(context, [fingerprint])).toMatchObject({ wasWorkingKey: true });

  await importKeyring(
    context,
    { keys: [{ certificate, secrets: new Map() }], looseSubkeys: [], looseSignatures: [], problems: [] },
    { secrets: false },
  );
  expect(buildTree(context)).toMatchObject({
    workingKey: null,
    masters: [{ ownertrust: 'unknown', secret: 'absent', disabled: undefined }],
  });
  await backups.restoreFromTrash(context, [backups.listTrash(context)[0].id]);
  expect(buildTree(context)).toEqual(before);
  expect([backups.listTrash(context), context.keyring.listFolder('trash')]).toEqual([[], []]);
});

test('a part waits in the trash until its key is back, and a failed restore keeps its entry', async () => {
  const { context, fingerprint, master } = await withKey();
  const before = master();
  await keys.deleteSubkey(context, { fingerprint, subkey: before.subkeys[0].fingerprint });
  await keys.deleteKeys(context, [fingerprint]);
  const [key, part] = backups.listTrash(context).map(({ id }) => id);
  await expect(backups.restoreFromTrash(context, [part])).rejects.toThrow('which is not in the keyring');
  await backups.restoreFromTrash(context, [part, key]);
  expect(master()).toEqual(before);

  await keys.deleteSecret(context, { fingerprint });
  const [{ id }] = backups.listTrash(context);
  rmSync(join(context.keyring.home, 'trash', `${id}.pgp`));
  await expect(backups.restoreFromTrash(context, [id])).rejects.toThrow('is missing');
  expect(backups.listTrash(context)).toHaveLength(1);
});

test('a new subkey, or an export of subkeys only, leaves a key not backed up', async () => {
  const { context, fingerprint } = await withKey();
  await backups.recordBackup(context, [fingerprint], 'export', { subkeysOnly: true });
  expect(backupStateOf(context, fingerprint).missing).toEqual([fingerprint]);
  await backups.recordBackup(context, [fingerprint], 'paper');
  const { subkey } = await keys.addSubkey(context, {
    fingerprint,
    algorithm: 'ed25519',
    usage: ['auth'],
    expire: 'never',
  });
  expect(backupStateOf(context, fingerprint)).toEqual({
    last: { time: '2020-09-13T12:26:40Z', kind: 'paper' },
    missing: [subkey],
  });
});

test('a key that ended with its self-signature can be extended', async () => {
  const { context, fingerprint, clock, master } = await withKey();
  const lifetime = secondsSubpacket(Sub.signatureLifetime, YEAR);
  await editKey(context, fingerprint, 'prepare', () => [
    reissue({ user: 0 }, replacing(Sub.signatureLifetime, lifetime)),
  ]);
  const end = master().expires;
  clock.now += YEAR / 2;
  await keys.setPreferences(context, { fingerprint, algorithms: 'AES' });
  expect(master().expires).toBe(end);
  clock.now += YEAR;
  expect(master().expired).toBe(true);
  await keys.setExpiry(context, { fingerprint, expire: 'never' });
  expect(master()).toMatchObject({ expires: null, expired: false });
});

test('an edit as of an earlier time does not revive a user ID revoked since', async () => {
  const { context, fingerprint, clock, master } = await withKey();
  await keys.addUserId(context, { fingerprint, userId: 'Old' });
  clock.now += YEAR;
  await keys.revokeUser(context, { fingerprint, user: 'Old' });
  clock.now = START + 10;
  await keys.setExpiry(context, { fingerprint, expire: '9y' });
  clock.now += 2 * YEAR;
  expect(master().userIds.map(({ revoked }) => revoked)).toEqual([false, true]);
});

test('a refused edit asks for no passphrase, and changing one always asks for the old one', async () => {
  const { context, fingerprint } = await withKey('correct horse');
  context.prompts.length = 0;
  await expect(keys.addUserId(context, { fingerprint, userId: ALICE })).rejects.toThrow('already');
  expect(context.prompts).toEqual([]);
  await keys.setExpiry(context, { fingerprint, expire: '1y' });
  await keys.changePassphrase(context, { fingerprint, newPassphrase: '' });
  expect(context.prompts.map(({ kind }) => kind)).toEqual(['passphrase', 'passphrase']);
});

test('a passphrase that is given, not typed, obeys enforced rules too', async () => {
  const { context, fingerprint } = await withKey();
  await context.keyring.update((transaction) =>
    transaction.edit(agentDocument, (settings) => void (settings.enforcePassphraseConstraints = true)),
  );
  await expect(keys.changePassphrase(context, { fingerprint, newPassphrase: '' })).rejects.toThrow(
    'is empty',
  );
  const file = tempFile('%no-protection\nKey-Type: default\nName-Real: Robot\n');
  await expect(keys.generateFromParameters(context, file, () => {})).rejects.toThrow('is empty');
});

test("a smartcard's stub is shown as such, and stays through edits", async () => {
  const { context, fingerprint, master } = await withKey();
  const subkey = master().subkeys[0].fingerprint;
  const secrets = new Map(context.keyring.secrets(fingerprint));
  const onCard = Buffer.from(`ff006500474e550210${'d276000124010200'.padEnd(32, '1')}`, 'hex');
  secrets.set(subkey, makePacket(7, Buffer.concat([parsePublicKey(secrets.get(subkey)).body, onCard])));
  await context.keyring.update((transaction) => transaction.replaceSecrets(fingerprint, secrets));
  await keys.setExpiry(context, { fingerprint, expire: '1y' });
  expect((await keys.changePassphrase(context, { fingerprint, newPassphrase: '' })).keys).toEqual([
    fingerprint,
  ]);
  expect(master().subkeys[0].secret).toBe('card');
  expect(backupStateOf(context, fingerprint).missing).toEqual([fingerprint]);
});

test('an archive yields only files of a home, and one of a newer format changes nothing', async () => {
  const long = `damaged/${'x'.repeat(150)}`;
  const names = ['format.json', long, 'bin/launcher', 'certs/../../outside', 'staging/commit.json'];
  const files = new Map(names.map((name) => [name, Buffer.from('{"version": 2}')]));
  const unpacked = await unpackHome(await packHome(files, START), 'backup');
  expect([...unpacked.keys()]).toEqual(['format.json', long]);
  await expect(mergeIntoHome(await testContext(), unpacked)).rejects.toThrow('newer Keygrove');
});

test.each([
  ['Name-Real: A', 'Line 1: The first parameter of a key must be Key-Type.'],
  ['Key-Type: default', 'Line 1: The key has no user ID.'],
  ['Key-Type: EDDSA\nName-Real: A', 'Line 1: The type EDDSA needs a curve.'],
  [
    'Key-Type: RSA\nKey-Length: 1024\nName-Real: A',
    'Line 1: Keys of the algorithm "rsa1024" cannot be made.',
  ],
  ['Key-Type: default\nName-Real: A\n\nExpire-Date: soon', 'Line 4: "soon" is not an expiry.'],
  ['Key-Type: default\nName-Real: A\nName-Real: B', 'Line 3: Name-Real is given twice.'],
  ['Key-Type: default\nmy secret words', 'Line 2: It is not of the form "Keyword: value".'],
  ['%pubring keys.gpg', 'Line 1: %pubring is not offered.'],
  ['# nothing', 'The file describes no key.'],
])('the parameter file %j is refused', (text, message) => {
  expect(() => parseParameters(Buffer.from(text), START)).toThrow(message);
});
