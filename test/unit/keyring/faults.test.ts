import { execFileSync, spawnSync } from 'node:child_process';
import {
  chmodSync,
  cpSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  truncateSync,
  utimesSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { setOwnertrust } from '../../../electron/core/keyring/ownertrust';
import { buildTree } from '../../../electron/core/keyring/tree';
import { watchKeyring } from '../../../electron/core/keyring/watch';
import { certificatePath } from '../../../electron/core/storage/layout';
import { lockHome } from '../../../electron/core/storage/lock';
import type { Tree } from '../../../shared/tree';
import { Cli, CLI } from '../../support/cli';
import { importBytes, testContext } from '../../support/context';
import { digestFolder, onCleanUp, tempFile, tempFolder } from '../../support/temp';
import { keyringOf, START, TestKey } from '../../support/web';

const isRoot = process.getuid?.() === 0;
const template = new Cli();
let alice: string;
let bob: TestKey;
let sound: Tree;

beforeAll(async () => {
  alice = await template.generate('Alice <alice@example.org>');
  bob = await TestKey.make('Bob <bob@example.org>');
  await template.ok(['import-public', tempFile(bob.bytes)]);
  await template.ok(['certify', 'bob']);
  await template.ok(['trust', 'bob', 'full']);
  sound = await template.tree();
});

function copyHome(home = join(tempFolder(), 'home')) {
  execFileSync('cp', ['-a', template.home, home]);
  return new Cli({ home });
}

const withoutCache = (home: string) =>
  Object.entries(digestFolder(home)).filter(([path]) => !path.startsWith('cache'));

describe('a damaged index loses nothing', () => {
  test.each<[string, (path: string) => void]>([
    ['deleted', (path) => rmSync(path)],
    ['cut short', (path) => truncateSync(path, 300)],
    [
      'with a changed fact',
      (path) => writeFileSync(path, readFileSync(path, 'latin1').replace('Bob <', 'Rob <')),
    ],
  ])('%s', async (_, damage) => {
    const cli = copyHome();
    await cli.tree();
    damage(join(cli.home, 'cache', 'index'));
    expect(await cli.tree()).toEqual(sound);
  });
});

describe('a damaged file', () => {
  test.each([
    ['is not JSON', '{"version": 1, "ownertrust'],
    ['is empty', ''],
    ['has a wrong value', '{"version": 1, "model": 7}'],
    ['is missing', null],
  ])('trust.json %s: it is named, not reset, and check restores it', async (_, content) => {
    const cli = copyHome();
    const path = join(cli.home, 'trust.json');
    if (content === null) rmSync(path);
    else writeFileSync(path, content);
    const before = withoutCache(cli.home);
    for (const args of [['show'], ['trust', 'bob', 'never']]) {
      const { code, stderr } = await cli.run(args);
      expect([code, stderr]).toEqual([
        2,
        expect.stringMatching(/trust\.json is damaged.*\n.*keygrove check/),
      ]);
    }
    expect(withoutCache(cli.home)).toEqual(before);
    expect((await cli.ok(['check'])).stdout).toContain('trust.json was restored');
    expect(await cli.tree()).toEqual(sound);
  });

  test("someone's certificate: the rest stays usable, and importing it again mends it", async () => {
    const cli = copyHome();
    writeFileSync(join(cli.home, certificatePath(bob.fingerprint)), 'rubbish');
    const { stdout, stderr } = await cli.ok(['show']);
    expect([stdout, stderr]).toEqual([
      expect.stringContaining('Alice'),
      expect.stringMatching(/certs.* is damaged/),
    ]);
    await cli.ok(['import-public', tempFile(bob.bytes)]);
    expect((await cli.ok(['show', 'bob'])).stderr).toBe('');
    const kept = readdirSync(join(cli.home, 'damaged'));
    expect(kept.map((name) => readFileSync(join(cli.home, 'damaged', name), 'utf8'))).toEqual(['rubbish']);
  });

  test.each<[string, (path: string) => void]>([
    ['cut short', (path) => truncateSync(path, 100)],
    ['deleted', (path) => rmSync(path)],
  ])('an own certificate that is %s is rebuilt from the secret key file', async (_, damage) => {
    const cli = copyHome();
    const path = join(cli.home, certificatePath(alice));
    const original = readFileSync(path);
    damage(path);
    expect(await cli.tree()).toEqual(sound);
    expect((await cli.ok(['check'])).stdout).toContain(`repaired: Key ${alice} was rebuilt`);
    expect(readFileSync(path)).toEqual(original);
  });

  test('a secret key file is reported and left as it is', async () => {
    const cli = copyHome();
    const path = join(cli.home, 'secrets', `${alice}.pgp`);
    truncateSync(path, 60);
    const { code, stdout } = await cli.run(['check']);
    expect([code, stdout]).toEqual([2, expect.stringContaining(`problem: secrets/${alice}.pgp is damaged`)]);
    expect(readFileSync(path)).toHaveLength(60);
  });

  test('check finds nothing in a sound home, and closes files that were opened to others', async () => {
    const cli = copyHome();
    expect((await cli.ok(['check'])).stdout).toBe('2 keys checked, 0 repaired, 0 problems.\n');
    chmodSync(join(cli.home, 'secrets', `${alice}.pgp`), 0o644);
    expect((await cli.ok(['check'])).stdout).toContain('closed to them: 1');
  });
});

test.each(['format.json', 'trust.json'])(
  '%s of a newer version is refused, and nothing changes',
  async (file) => {
    const cli = copyHome();
    await cli.tree();
    writeFileSync(join(cli.home, file), '{"version": 2}');
    const before = digestFolder(cli.home);
    for (const args of [['show'], ['check'], ['generate', 'X']]) {
      const { code, stderr } = await cli.run(args);
      expect([code, stderr]).toEqual([2, expect.stringContaining('a newer Keygrove')]);
    }
    expect(digestFolder(cli.home)).toEqual(before);
  },
);

test('a read-only home is read, even without its index, and a change is refused', async () => {
  const folder = tempFolder();
  const { home } = copyHome(join(folder, 'home'));
  rmSync(join(home, 'cache'), { recursive: true });
  cpSync(dirname(CLI), join(folder, 'dist'), { recursive: true });
  // Permissions do not hold for root, so root hands the work to "nobody".
  const user = isRoot ? { uid: 65534, gid: 65534 } : {};
  if (isRoot) execFileSync('chown', ['-R', '65534:65534', folder]);
  execFileSync('chmod', ['-R', 'a-w', home]);
  onCleanUp(() => execFileSync('chmod', ['-R', 'u+w', home]));
  const keygrove = (...args: string[]) =>
    spawnSync(process.execPath, [join(folder, 'dist', 'cli.js'), '--home', home, ...args], {
      ...user,
      encoding: 'utf8',
    });
  expect(JSON.parse(keygrove('show', '--json').stdout)).toEqual(sound);
  expect(keygrove('trust', 'bob', 'never')).toMatchObject({
    status: 2,
    stderr: expect.stringContaining(`Permission denied: ${home}`),
  });
});

test('on a full disk an import fails whole, and works once there is room', async ({ skip }) => {
  const disk = tempFolder();
  skip(
    spawnSync('mount', ['-t', 'tmpfs', '-o', 'size=128k', 'tmpfs', disk]).status !== 0,
    'needs the right to mount a small disk',
  );
  onCleanUp(() => execFileSync('umount', [disk]));
  const cli = copyHome(join(disk, 'home'));
  await cli.tree();
  const keys = tempFile(
    keyringOf(await Promise.all(Array.from({ length: 40 }, (_, index) => TestKey.make(`Key ${index}`)))),
  );
  const before = digestFolder(cli.home);
  const { code, stderr } = await cli.run(['import-public', keys]);
  expect([code, stderr]).toEqual([2, expect.stringContaining(`The disk is full: ${cli.home}`)]);
  expect(digestFolder(cli.home)).toEqual(before);
  execFileSync('mount', ['-o', 'remount,size=4m', disk]);
  await cli.ok(['import-public', keys]);
  expect((await cli.tree()).masters).toHaveLength(42);
});

test('a cancelled import leaves nothing behind, wherever it stops', async () => {
  const bytes = keyringOf(await Promise.all('abcdefghijkl'.split('').map((name) => TestKey.make(name))));
  for (const stage of ['Reading keys', 'Checking signatures', 'Saving']) {
    const context = await testContext();
    const cancel = new AbortController();
    const progress = ({ label }) => label === stage && cancel.abort();
    await expect(importBytes({ ...context, signal: cancel.signal, progress }, bytes)).rejects.toThrow(
      'aborted',
    );
    expect(digestFolder(context.keyring.home)).toEqual({});
    expect(buildTree(context).masters).toEqual([]);
  }
});

describe('the lock', () => {
  test('of a holder on another machine is respected while fresh, and broken once it is stale', async () => {
    const cli = copyHome();
    const holder = join(cli.home, 'lock', 'elsewhere-1-0-0');
    mkdirSync(dirname(holder));
    writeFileSync(holder, '');
    await expect(lockHome(cli.home, AbortSignal.timeout(200))).rejects.toThrow('aborted');
    utimesSync(holder, START, START);
    await cli.ok(['trust', 'bob', 'never']);
    expect(readdirSync(cli.home).filter((name) => name.startsWith('lock'))).toEqual([]);
  });

  test('a holder that lost it writes nothing', async () => {
    const context = await testContext({ home: copyHome().home });
    const before = withoutCache(context.keyring.home);
    const change = context.keyring.update((transaction) => {
      transaction.removeKey(bob.fingerprint);
      rmSync(join(context.keyring.home, 'lock'), { recursive: true });
    });
    await expect(change).rejects.toThrow('took over');
    expect(withoutCache(context.keyring.home).filter(([path]) => !path.startsWith('staging'))).toEqual(
      before,
    );
  });

  test('a long-running process and eight command-line writers lose no update', async () => {
    const cli = copyHome();
    const context = await testContext({ home: cli.home });
    const issuers = await Promise.all(
      Array.from({ length: 9 }, (_, index) => TestKey.make(`Issuer ${index}`)),
    );
    const original = bob.certificate;
    const updates: Buffer[] = [];
    for (const issuer of issuers) {
      await issuer.certify(bob);
      updates.push(keyringOf([issuer, bob]));
      bob.certificate = original;
    }
    let changes = 0;
    onCleanUp(watchKeyring(context, () => changes++));
    await Promise.all([
      importBytes(context, updates[8]).then(() =>
        setOwnertrust(context, [issuers[8].fingerprint], 'marginal'),
      ),
      ...issuers.slice(0, 8).map(async ({ fingerprint }, index) => {
        await cli.ok(['import-public', tempFile(updates[index])]);
        await cli.ok(['trust', fingerprint, 'marginal']);
      }),
    ]);
    const marginals = (tree: Tree) =>
      tree.masters.filter(({ ownertrust }) => ownertrust === 'marginal').length;
    expect(marginals(await cli.tree())).toBe(9);
    await expect.poll(() => marginals(buildTree(context)), { timeout: 30_000 }).toBe(9);
    expect(context.keyring.snapshot.facts.get(bob.fingerprint).users[0].certifications).toHaveLength(10);
    expect(changes).toBeGreaterThan(2);
  });
});

test('a change is not undone over a later one', async () => {
  const context = await testContext({ home: copyHome().home });
  const first = await setOwnertrust(context, [bob.fingerprint], 'never');
  const second = await setOwnertrust(context, [alice], 'marginal');
  await expect(context.keyring.undo(first.undoToken)).rejects.toThrow('a later one builds on it');
  for (const { undoToken } of [second, first]) await context.keyring.undo(undoToken);
  expect(buildTree(context)).toEqual(sound);
});
