// What docs/backup.md says, where no other test shows it.
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, readFileSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import * as backups from '../../../electron/core/backup';
import { readHomeFiles } from '../../../electron/core/backup/home-archive';
import { backUpHome, restoreHome } from '../../../electron/core/backup/home-backup';
import { mergeIntoHome } from '../../../electron/core/backup/merge-home';
import { exportKeys } from '../../../electron/core/exchange/export-keys';
import { backupStateOf } from '../../../electron/core/keyring/backup-record';
import { settingsDocument } from '../../../electron/core/keyring/documents';
import { setOwnertrust } from '../../../electron/core/keyring/ownertrust';
import * as keys from '../../../electron/core/keys';
import { trustDocument } from '../../../electron/core/trust/database';
import { KeygroveError } from '../../../shared/errors';
import { Cli } from '../../support/cli';
import { importBytes, testContext } from '../../support/context';
import { Gpg } from '../../support/gpg';
import { run, succeed } from '../../support/run';
import { digestFolder, tempFile, tempFolder } from '../../support/temp';
import { isThorough } from '../../support/thorough';
import { ALICE, BOB, expectUsable } from '../keys/judge';

const PASSPHRASE = 'correct horse battery 7';
const newKey = (userId: string) => ({ userId, algorithm: 'ed25519', expire: 'never', v6: false });
const newSubkey = (fingerprint: string) => ({
  fingerprint,
  algorithm: 'ed25519',
  usage: ['encrypt' as const],
  expire: 'never',
});

async function home() {
  const context = await testContext({ answer: ({ title }) => (/backup/.test(title) ? PASSPHRASE : '') });
  return { context, ...(await keys.generateKey(context, newKey(ALICE))) };
}

async function backupOf(context: Parameters<typeof backUpHome>[0]) {
  const path = join(tempFolder(), 'backup');
  await backUpHome(context, (bytes) => writeFileSync(path, bytes));
  return path;
}

describe('the whole home', () => {
  test('is one AES-256 message, whose secrets gpg imports, without what belongs to one computer', async () => {
    const { context, fingerprint } = await home();
    writeFileSync(join(context.keyring.home, 'agent-switches.json'), '{"version":1}');
    const [gpg, folder] = [new Gpg(PASSPHRASE), tempFolder()];
    const { bytes, stderr } = await gpg.ok(['--decrypt', await backupOf(context)]);
    expect(stderr).toContain('AES256');
    const { stdout } = await succeed(run('tar', ['-xvf', '-', '-C', folder], { input: bytes }));
    expect(stdout).not.toContain('agent-switches');
    expect(stdout).toContain(`revocations/${fingerprint}.rev`);
    await gpg.ok(['--import', join(folder, 'keygrove', 'secrets', `${fingerprint}.pgp`)]);
    await expectUsable(gpg, fingerprint);
  });

  test('a home that refuses changes is backed up, with a warning that the date is not noted', async () => {
    const { context, fingerprint } = await home();
    // File modes do not stop root, so the refusal is made where the lock would be taken.
    context.keyring.update = () => Promise.reject(new KeygroveError('io', 'The disk is read-only.'));
    const fresh = await testContext({ answer: () => PASSPHRASE });
    await restoreHome(fresh, await backupOf(context));
    expect(fresh.keyring.secrets(fingerprint).size).toBe(2);
    expect(context.notices.at(-1).message).toContain('its date could not be noted');
  });

  test.runIf(isThorough)('a home over 1 GiB is refused', async () => {
    const { context } = await home();
    mkdirSync(join(context.keyring.home, 'damaged'));
    writeFileSync(join(context.keyring.home, 'damaged', 'large'), '');
    truncateSync(join(context.keyring.home, 'damaged', 'large'), 2 ** 30);
    await expect(backupOf(context)).rejects.toMatchObject({ code: 'limit' });
  });

  test('restoring adds the entries that are lacking, and sets the list of synced files aside', async () => {
    const [source, { context, fingerprint }] = [await home(), await home()];
    const backup = readHomeFiles(source.context.keyring.home).set('ties.json', Buffer.from('{"version":1}'));
    const { setAside } = await mergeIntoHome(context, backup);
    expect(setAside.map((path) => /restored.\d{8}T\d{6}Z.(.*)$/.exec(path)[1]).sort()).toEqual([
      'settings.json',
      'ties.json',
    ]);
    expect(existsSync(join(context.keyring.home, 'ties.json'))).toBe(false);
    expect(context.keyring.read(settingsDocument).workingKey).toBe(fingerprint);
    expect(context.keyring.read(trustDocument).ownertrust[source.fingerprint]).toBe('ultimate');
  });
});

describe('paper', () => {
  test('a new key takes about 22 lines, with the checksums that the manual gives', async () => {
    const { context, fingerprint } = await home();
    const sheet = backups.paperBackup(context, fingerprint);
    const lines = [...sheet.matchAll(/^(\d+):(.*)= *(\w+)$/gm)].map(([, number, digits, sum]) => ({
      number: Number(number),
      digits: digits.replaceAll(' ', ''),
      sum,
    }));
    const digest = (data: string | Buffer) => createHash('sha256').update(data).digest('hex').toUpperCase();
    expect(Math.abs(lines.length - 22)).toBeLessThan(3);
    expect(lines[0].digits).toHaveLength(48);
    expect(lines.map(({ sum }) => sum)).toEqual(
      lines.map(({ number, digits }) => digest(`${number}:${digits}`).slice(0, 6)),
    );
    const bytes = Buffer.from(lines.map(({ digits }) => digits).join(''), 'hex');
    expect(/^END: (.*)$/m.exec(sheet)[1].replaceAll(' ', '')).toBe(digest(bytes).slice(0, 16));
  });

  test('a sheet holds the secrets of revoked and expired subkeys, and no certification', async () => {
    const { context, fingerprint } = await home();
    const { subkey } = await keys.addSubkey(context, newSubkey(fingerprint));
    await keys.revokeSubkey(context, { fingerprint, subkey, reason: 'retired', text: '' });
    await keys.addSubkey(context, { ...newSubkey(fingerprint), expire: '1d' });
    const bob = await keys.generateKey(context, newKey(BOB));
    await keys.certifyKey(context, { fingerprint, userIds: [ALICE], local: false, issuer: bob.fingerprint });
    const later = { ...context, now: () => context.now() + 3 * 86_400 };
    const fresh = await testContext();
    await backups.importPaperBackup(fresh, tempFile(backups.paperBackup(later, fingerprint)));
    expect([...fresh.keyring.secrets(fingerprint).keys()]).toEqual([
      ...context.keyring.secrets(fingerprint).keys(),
    ]);
    expect(fresh.keyring.certificate(fingerprint).users[0].signatures).toHaveLength(1);
  });
});

describe('which keys count as backed up', () => {
  test('a new subkey asks for a new backup, and an import is none', async () => {
    const { context, fingerprint } = await home();
    await backupOf(context);
    const { subkey } = await keys.addSubkey(context, newSubkey(fingerprint));
    expect(backupStateOf(context, fingerprint)).toMatchObject({ last: { kind: 'home' }, missing: [subkey] });
    const fresh = await testContext();
    await importBytes(fresh, exportKeys(context, [fingerprint], { secret: true, armor: false }));
    expect(backupStateOf(fresh, fingerprint).last).toBeNull();
  });

  test('paper-backup and mark-backed-up are recorded, and export-secret changes nothing', async () => {
    const cli = new Cli();
    const key = await cli.generate(ALICE);
    const before = digestFolder(cli.home);
    await cli.ok(['export-secret', key]);
    expect(digestFolder(cli.home)).toEqual(before);
    for (const [command, kind] of [
      ['paper-backup', 'paper'],
      ['mark-backed-up', 'declared'],
    ]) {
      await cli.ok([command, key]);
      expect(JSON.parse(readFileSync(join(cli.home, 'backups.json'), 'utf8')).secrets[key].kind).toBe(kind);
    }
  });
});

describe('the trash', () => {
  test('ownertrust and the role come back unless others were set since, and the revocation certificate stays', async () => {
    const { context, fingerprint, revocationCertificate } = await home();
    const { keyring } = context;
    const decisions = () => [
      keyring.read(settingsDocument).workingKey,
      keyring.read(trustDocument).ownertrust[fingerprint],
    ];
    const restore = () => backups.restoreFromTrash(context, [backups.listTrash(context)[0].id]);
    const publicKey = exportKeys(context, [fingerprint], { secret: false, armor: false });
    await keys.deleteKeys(context, [fingerprint]);
    expect(decisions()).toEqual([null, undefined]);
    await restore();
    expect(decisions()).toEqual([fingerprint, 'ultimate']);

    await keys.deleteKeys(context, [fingerprint]);
    const bob = await keys.generateKey(context, newKey(BOB));
    await importBytes(context, publicKey);
    await setOwnertrust(context, [fingerprint], 'marginal');
    await restore();
    expect(decisions()).toEqual([bob.fingerprint, 'marginal']);

    await keys.deleteKeys(context, [fingerprint]);
    await backups.eraseFromTrash(context, [backups.listTrash(context)[0].id]);
    expect([readdirSync(join(keyring.home, 'trash')), existsSync(revocationCertificate)]).toEqual([[], true]);
  });

  test('each command needs --yes, and its entry brings back what it took', async () => {
    const cli = new Cli();
    const [alice, bob] = [await cli.generate(ALICE), await cli.generate(BOB)];
    await cli.ok(['add-uid', bob, 'Old <old@example.org>']);
    await cli.ok(['certify', bob]);
    const tree = await cli.tree();
    const commands = [
      ['delete-key', bob],
      ['delete-secret-key', bob],
      ['delete-subkey', tree.masters.find(({ fingerprint }) => fingerprint === bob).subkeys[0].fingerprint],
      ['delete-uid', bob, 'old@example.org'],
      ['delete-sig', bob, alice],
      ['clean-key', bob, '--minimal'],
    ];
    for (const [index, command] of commands.entries()) {
      expect((await cli.run(command)).stderr).toContain('Add --yes');
      await cli.ok([...command, '--yes']);
      expect(await cli.tree()).not.toEqual(tree);
      const [{ id }] = JSON.parse((await cli.ok(['trash', '--json'])).stdout);
      await cli.ok(['trash', 'restore', [id, bob, 'Bob'][index % 3]]);
      expect(await cli.tree()).toEqual(tree);
    }
  });
});
