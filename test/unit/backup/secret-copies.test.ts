import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { listConcerns } from '../../../electron/core/attention/concerns';
import * as backups from '../../../electron/core/backup';
import { checkHome } from '../../../electron/core/backup/check';
import { readHomeFiles } from '../../../electron/core/backup/home-archive';
import { mergeIntoHome } from '../../../electron/core/backup/merge-home';
import { importFiles, previewFiles } from '../../../electron/core/exchange/import-files';
import { syncFiles } from '../../../electron/core/exchange/sync';
import { undoChange } from '../../../electron/core/keyring/change';
import * as keys from '../../../electron/core/keys';
import { protectLooseKey } from '../../../electron/core/loose/edit';
import { bindLooseKeys } from '../../../electron/core/loose/move';
import { deleteLooseKeys } from '../../../electron/core/loose/trash';
import { serializeSecretKey } from '../../../electron/core/pgp/certificate';
import type { Context } from '../../../electron/core/secrets/context';
import { unlockKey } from '../../../electron/core/secrets/unlock';
import { importBytes, testContext } from '../../support/context';
import {
  makeSecrets,
  packetsIn,
  passphraseOf,
  PASSPHRASES,
  sealed,
  withFlippedBit,
} from '../../support/secrets/copies';
import { digestFolder, tempFile } from '../../support/temp';

const [, ONE, TWO] = PASSPHRASES;
const { person, fingerprint, subkey, undated, loose, masterFile } = await makeSecrets();
const looseFile = async (passphrase: string, key = loose) => (await sealed(key, passphrase)).raw;

/** A home with these files imported, whose user types `typed`. */
async function homeWith(typed: string, ...files: Buffer[]) {
  const context = await testContext({ answer: () => typed });
  for (const file of files) await importBytes(context, file);
  return context;
}

/** The passphrases of the secrets in some folders; null for a damaged one. */
async function under({ keyring }: Context, folders: string) {
  return new Set(await Promise.all(packetsIn(keyring.home, folders).map((packet) => passphraseOf(packet))));
}

const trashIds = (context: Context) => backups.listTrash(context).map(({ id }) => id);
const importing = (context: Context, path: string) => importFiles(context, [path], { secrets: true });

describe.each([
  ['a master', masterFile, 'secrets', (context: Context) => keys.deleteSecret(context, { fingerprint })],
  [
    'a loose key',
    looseFile,
    'loose',
    (context: Context) => deleteLooseKeys(context, [loose.key.fingerprint]),
  ],
])('%s', (_, file, folder, remove) => {
  test('an import sets a differing copy aside once, and the user can use it and undo that', async () => {
    const context = await homeWith(TWO, await file(ONE));
    const path = tempFile(await file(TWO));
    const untouched = digestFolder(context.keyring.home);
    expect((await previewFiles(context, [path], { secrets: true })).skipped).toHaveLength(1);
    expect(digestFolder(context.keyring.home)).toEqual(untouched);
    const { skipped, differing } = await importing(context, path);
    expect(skipped).toEqual([expect.stringMatching(/differs from the one here, and was not taken/)]);
    expect([await under(context, folder), await under(context, 'restored')]).toEqual([
      new Set([ONE]),
      new Set([TWO]),
    ]);

    const once = digestFolder(context.keyring.home);
    await importing(context, path);
    writeFileSync(path, await file(TWO));
    expect((await importing(context, path)).skipped[0]).toContain('only in its source');
    expect([digestFolder(context.keyring.home), context.prompts]).toEqual([once, []]);
    expect(listConcerns(context)).toContainEqual(
      expect.objectContaining({ kind: 'other-copy', copy: differing[0].id }),
    );

    expect(await backups.tryCopy(context, differing[0].id)).toMatchObject({ alike: false, problems: [] });
    const { undoToken } = await backups.takeCopy(context, differing[0].id);
    expect(await Promise.all([folder, 'trash', 'restored'].map((one) => under(context, one)))).toEqual([
      new Set([TWO]),
      new Set([ONE]),
      new Set(),
    ]);
    await undoChange(context, undoToken);
    expect([await under(context, folder), await under(context, 'restored')]).toEqual([
      new Set([ONE]),
      new Set([TWO]),
    ]);
  });

  test('a copy that does not open replaces nothing, and discarding moves it to the trash', async () => {
    const context = await homeWith('wrong', await file(ONE), await file(TWO));
    const [{ id }] = backups.describeCopies(context);
    await expect(backups.takeCopy(context, id)).rejects.toMatchObject({ code: 'bad-passphrase' });
    await backups.discardCopy(context, id);
    expect([await under(context, folder), await under(context, 'trash')]).toEqual([
      new Set([ONE]),
      new Set([TWO]),
    ]);
    expect(listConcerns(context).map(({ kind }) => kind)).not.toContain('other-copy');
  });

  test('two copies in one import both stay', async () => {
    const context = await homeWith('');
    const { skipped } = await importBytes(context, Buffer.concat([await file(ONE), await file(TWO)]));
    expect([skipped.length, await under(context, `${folder}|restored`)]).toEqual([1, new Set([ONE, TWO])]);
  });

  test('an import never stores a clear copy of a protected secret, and still offers it', async () => {
    const context = await homeWith('', await file(ONE));
    const { differing } = await importBytes(context, await file(''));
    expect(await under(context, `${folder}|restored|trash`)).toEqual(new Set([ONE]));
    await backups.takeCopy(context, differing[0].id);
    expect([await under(context, folder), await under(context, 'trash')]).toEqual([
      new Set(['']),
      new Set([ONE]),
    ]);
  });

  test('a trashed secret that is not taken stays in the trash, and can be swapped in', async () => {
    const context = await homeWith(TWO, await file(TWO));
    await remove(context);
    await importBytes(context, await file(ONE));
    const [id] = trashIds(context);
    expect((await backups.restoreFromTrash(context, [id])).differing).toMatchObject([{ id }]);
    expect(await under(context, 'trash')).toEqual(new Set([TWO]));
    await backups.takeCopy(context, id);
    expect([await under(context, folder), await under(context, 'trash')]).toEqual([
      new Set([TWO]),
      new Set([ONE]),
    ]);
  });

  test("a backup's differing secret is set aside once, is backed up in turn, and is checked", async () => {
    const backup = readHomeFiles((await homeWith('', await file(TWO))).keyring.home);
    let now = 1_800_000_000;
    const context = await testContext({ now: () => (now += 10) });
    await importBytes(context, await file(ONE));
    const report = await mergeIntoHome(context, backup);
    expect([report.differing.length, await under(context, 'restored')]).toEqual([1, new Set([TWO])]);
    const once = digestFolder(context.keyring.home);
    expect((await mergeIntoHome(context, backup)).setAside).toEqual(report.setAside);
    expect(digestFolder(context.keyring.home)).toEqual(once);

    const fresh = await homeWith('');
    await mergeIntoHome(fresh, readHomeFiles(context.keyring.home));
    // Each home has the time at which it wrote the copy.
    expect(backups.describeCopies(fresh)).toEqual(
      backups.describeCopies(context).map((copy) => ({ ...copy, since: expect.any(String) })),
    );
    expect(await checkHome(context)).toMatchObject({
      problems: [],
      notes: [expect.stringContaining('another copy')],
    });
    const path = join(context.keyring.home, backups.describeCopies(context)[0].path);
    writeFileSync(path, readFileSync(path).subarray(0, -9));
    expect((await checkHome(context)).problems).toEqual([expect.stringMatching(/^restored.* is damaged/)]);
  });

  test('a new passphrase warns of the clear copy in the trash, which needs attention', async () => {
    const context = await homeWith(ONE, await file(''));
    await remove(context);
    await importBytes(context, await file(''));
    if (folder === 'loose') await protectLooseKey(context, loose.key.fingerprint);
    else await keys.changePassphrase(context, { fingerprint });
    const [id] = trashIds(context);
    expect(context.notices.at(-1)).toMatchObject({
      level: 'warning',
      message: expect.stringContaining('in the trash, without a passphrase'),
    });
    const clearCopies = () => listConcerns(context).filter(({ kind }) => kind === 'unprotected-copy');
    expect(clearCopies()).toMatchObject([{ command: `keygrove trash empty ${id}` }]);
    await backups.eraseFromTrash(context, [id]);
    expect(clearCopies()).toEqual([]);
  });

  test('a provably damaged secret gives way, and is kept', async () => {
    const context = await homeWith('', await file(''));
    const owner = folder === 'loose' ? loose.key.fingerprint : fingerprint;
    const damaged =
      folder === 'loose' ? withFlippedBit(loose.packet).raw : await masterFile('', withFlippedBit);
    writeFileSync(join(context.keyring.home, folder, `${owner}.pgp`), damaged);
    const reopened = await testContext({ home: context.keyring.home });
    expect((await checkHome(reopened)).problems).toHaveLength(1);
    expect((await importBytes(reopened, await file(''))).entries).toMatchObject([
      { status: 'updated', newSecret: true },
    ]);
    expect([await under(reopened, folder), await under(reopened, 'damaged')]).toEqual([
      new Set(['']),
      new Set([null]),
    ]);
    expect(reopened.notices.map(({ message }) => message).join()).toContain('kept as damaged/');
  });
});

test('copies that a cached passphrase opens are the same, whatever their salts', async () => {
  const context = await homeWith(ONE, await masterFile(ONE));
  await unlockKey(context, { master: fingerprint }, { purpose: 'sign', use: 'sign' });
  const before = digestFolder(context.keyring.home);
  expect(await importBytes(context, await masterFile(ONE))).toMatchObject({
    skipped: [],
    entries: [{ status: 'unchanged' }],
  });
  expect(digestFolder(context.keyring.home)).toEqual(before);
});

test('a sync tells of a differing secret each time, and a second one changes no byte', async () => {
  const context = await homeWith('', await masterFile(ONE));
  const bytes = await masterFile(TWO);
  const path = tempFile(bytes, 'ring.gpg');
  const sync = async () => (await syncFiles(context, [{ path, spec: null }], { secret: true }))[0].problems;
  expect(await sync()).toEqual([expect.stringContaining('differs')]);
  const once = digestFolder(context.keyring.home);
  expect(await sync()).toEqual([expect.stringContaining('differs')]);
  expect([digestFolder(context.keyring.home), readFileSync(path)]).toEqual([once, bytes]);
});

test('a paper backup under another passphrase is set aside', async () => {
  const sheet = backups.paperBackup(await homeWith('', await masterFile(TWO)), fingerprint);
  const context = await homeWith('', await masterFile(ONE));
  expect((await backups.importPaperBackup(context, tempFile(sheet))).differing).toHaveLength(1);
  expect(await under(context, 'restored')).toEqual(new Set([TWO]));
});

test('the sound secrets of a partly damaged copy can be used, and the copy stays', async () => {
  const context = await homeWith(TWO, await masterFile(ONE), await masterFile(TWO, withFlippedBit));
  const [{ id }] = backups.describeCopies(context);
  expect(await backups.takeCopy(context, id)).toMatchObject({
    opened: [subkey.key.fingerprint],
    problems: [expect.any(String)],
  });
  expect(await under(context, 'restored')).toEqual(new Set([null, TWO]));
  expect(await passphraseOf(context.keyring.secrets(fingerprint).get(fingerprint))).toBe(ONE);
});

test("a loose copy of a master's subkey is a rival, and takes the subkey's form", async () => {
  const context = await homeWith(TWO, await masterFile(ONE));
  const { differing } = await importBytes(context, await looseFile(TWO, undated));
  await backups.takeCopy(context, differing[0].id);
  expect(await passphraseOf(context.keyring.secrets(fingerprint).get(subkey.key.fingerprint))).toBe(TWO);
  expect(await under(context, 'trash')).toEqual(new Set([ONE]));
});

test('binding a loose key whose secret the master holds puts the loose copy in the trash', async () => {
  const context = await homeWith(ONE, await looseFile(TWO, undated), await masterFile(ONE));
  await bindLooseKeys(context, [undated.key.fingerprint], fingerprint);
  expect([await under(context, 'secrets|loose'), await under(context, 'trash')]).toEqual([
    new Set([ONE]),
    new Set([TWO]),
  ]);
  expect(context.notices.at(-1).message).toContain('in the trash');
});

test('undoing a new subkey puts its secret in the trash', async () => {
  const context = await homeWith('', await masterFile(''));
  const added = await keys.addSubkey(context, {
    fingerprint,
    algorithm: 'ed25519',
    usage: ['encrypt'],
    expire: 'never',
  });
  await undoChange(context, added.undoToken);
  expect(context.keyring.secrets(fingerprint).has(added.subkey)).toBe(false);
  await backups.restoreFromTrash(context, trashIds(context));
  expect(context.keyring.secrets(fingerprint).has(added.subkey)).toBe(true);
});

test('an unreadable secret file that an import replaces is kept, with a warning', async () => {
  const { keyring } = await homeWith('', await masterFile(ONE));
  const path = join(keyring.home, 'secrets', `${fingerprint}.pgp`);
  writeFileSync(path, readFileSync(path).subarray(0, -9));
  const context = await testContext({ home: keyring.home });
  await importBytes(context, person.publicBytes);
  expect(await under(context, 'damaged')).toEqual(new Set([ONE]));
  expect(context.notices.at(-1).message).toContain('kept as damaged/');
});

test('check reports a trash entry whose file is gone', async () => {
  const context = await homeWith('', await masterFile(ONE));
  await keys.deleteKeys(context, [fingerprint]);
  rmSync(join(context.keyring.home, 'trash', `${trashIds(context)[0]}.pgp`));
  expect((await checkHome(context)).problems).toEqual([expect.stringContaining('It is missing.')]);
});

describe('an operation fails where the secret changes while it waits for a passphrase', () => {
  const newSubkey = { fingerprint, algorithm: 'ed25519', usage: ['encrypt' as const], expire: 'never' };
  async function racing(
    work: (context: Context) => Promise<unknown>,
    meanwhile: (other: Context) => Promise<unknown>,
  ) {
    const masterOnly = serializeSecretKey(
      person.certificate,
      new Map([[fingerprint, await sealed(person.secret, ONE)]]),
    );
    const other = await homeWith(ONE, masterOnly, await looseFile(''));
    const context = await testContext({ home: other.keyring.home });
    let left: Promise<unknown> | undefined;
    const ask: Context['pinentry']['ask'] = async () => {
      await (left ??= meanwhile(other).then(() => digestFolder(join(other.keyring.home, 'secrets'))));
      return { outcome: 'ok', passphrase: ONE };
    };
    await expect(work({ ...context, pinentry: { ask } })).rejects.toMatchObject({ code: 'conflict' });
    expect(digestFolder(join(other.keyring.home, 'secrets'))).toEqual(await left);
  }
  const passwd = (context: Context) => keys.changePassphrase(context, { fingerprint, newPassphrase: TWO });
  const addSubkey = (context: Context) => keys.addSubkey(context, newSubkey);
  const bind = (context: Context) => bindLooseKeys(context, [loose.key.fingerprint], fingerprint);

  test.each([
    ['add-subkey, by passwd', addSubkey, passwd],
    ['add-subkey, by a deletion', addSubkey, (other: Context) => keys.deleteSecret(other, { fingerprint })],
    ['passwd, by add-subkey', passwd, addSubkey],
    ['binding, by passwd', bind, passwd],
    ['binding, by protect', bind, (other: Context) => protectLooseKey(other, loose.key.fingerprint)],
    [
      'set-expire, by passwd',
      (context: Context) => keys.setExpiry(context, { fingerprint, expire: '1y' }),
      passwd,
    ],
  ])('%s', (_, work, meanwhile) => racing(work, meanwhile));
});
