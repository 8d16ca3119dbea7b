import { readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { packetsOf } from '../../../electron/core/pgp/certificate';
import { splitPackets } from '../../../electron/core/pgp/packets';
import { parseKeyring } from '../../../electron/core/pgp/parse-keyring';
import type { Tree } from '../../../shared/tree';
import { Cli } from '../../support/cli';
import { DEBIAN_AT, DEBIAN_ORIGIN, mixedOwnertrust } from '../../support/debian';
import { Gpg } from '../../support/gpg';
import { run, succeed } from '../../support/run';
import { DEBIAN_KEYRING, tempFile } from '../../support/temp';
import { gpgValidity, ourValidity } from '../../support/validity';

const AS_OF = ['--faked-system-time', '20221224T000000!'];
const [cli, gpg] = [new Cli(), new Gpg()];
let tree: Tree;

beforeAll(async () => {
  await cli.ok(['import-public', DEBIAN_KEYRING]);
  await cli.ok(['working-key', DEBIAN_ORIGIN]);
  tree = await cli.tree('--at', DEBIAN_AT);
  // gpg's own import takes minutes; kbxutil writes the same keybox at once.
  await gpg.ok(['-k']);
  const keybox = join(gpg.home, 'pubring.kbx');
  writeFileSync(keybox, (await succeed(run('kbxutil', ['--import-openpgp', DEBIAN_KEYRING]))).bytes, {
    flag: 'a',
  });
});

test("nest levels match those derived from gpg's --check-sigs", () => {
  const counts = {};
  for (const { userIds } of tree.masters) {
    const lowest = Math.min(...userIds.map(({ nestLevel }) => nestLevel ?? Infinity));
    counts[lowest] = (counts[lowest] ?? 0) + 1;
  }
  expect(counts).toEqual({ 0: 176, 1: 534, 2: 152, 3: 9, Infinity: 34 });
  expect(tree.masters.filter(({ expired }) => expired)).toHaveLength(21);
});

test('every key and subkey has the dates and state that gpg lists', async () => {
  const records = await gpg.records(...AS_OF, '--trust-model', 'always', '-k');
  const theirs = records.flatMap((fields, index) =>
    /^(pub|sub)$/.test(fields[0])
      ? `${records.slice(index).find(([type]) => type === 'fpr')[9]} ${fields[5]} ${fields[6]} ${/[er]/.test(fields[1]) ? fields[1] : '-'}`
      : [],
  );
  const seconds = (time: string | null) => (time ? Date.parse(time) / 1000 : '');
  const ours = tree.masters
    .flatMap((master) => [master, ...master.subkeys])
    .map(
      ({ fingerprint, created, expires, expired, revoked }) =>
        `${fingerprint} ${seconds(created)} ${seconds(expires)} ${revoked ? 'r' : expired ? 'e' : '-'}`,
    );
  expect(ours).toHaveLength(905 + 2033);
  expect(ours.sort()).toEqual(theirs.sort());
});

test('a later start verifies nothing again, and the stored keys hold every original packet', async () => {
  const index = join(cli.home, 'cache', 'index');
  const before = statSync(index).mtimeMs;
  expect((await cli.ok(['import-public', DEBIAN_KEYRING])).stderr).toContain(
    '0 new, 0 updated, 905 unchanged',
  );
  await cli.ok(['show']);
  expect(statSync(index).mtimeMs).toBe(before);

  const original = readFileSync(DEBIAN_KEYRING);
  const stored = tree.masters.flatMap(({ fingerprint }) => {
    const name = fingerprint.toLowerCase();
    return parseKeyring(readFileSync(join(cli.home, 'certs', name.slice(0, 2), name.slice(2)))).keys.flatMap(
      (key) => packetsOf(key.certificate),
    );
  });
  const kept = new Set(stored.map(({ raw }) => raw.toString('latin1')));
  expect(
    splitPackets(original).filter(({ tag, raw }) => tag !== 12 && !kept.has(raw.toString('latin1'))),
  ).toHaveLength(0);
});

test(
  'with mixed ownertrust, validity agrees with gpg on every live user ID',
  { timeout: 400_000 },
  async () => {
    const ownertrust = tempFile(mixedOwnertrust(tree.masters.map(({ fingerprint }) => fingerprint)));
    await cli.ok(['import-ownertrust', ownertrust]);
    await gpg.ok(['--import-ownertrust', ownertrust]);
    const ours = ourValidity(await cli.tree('--at', DEBIAN_AT));
    expect(ours).toEqual(await gpgValidity(gpg, AS_OF));
    expect(new Set(Object.values(ours))).toEqual(new Set(['ultimate', 'full', 'marginal', 'unknown']));
  },
);
