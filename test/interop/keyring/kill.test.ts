import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { checkHome } from '../../../electron/core/backup/check';
import { looseStore } from '../../../electron/core/keyring/loose/store';
import { buildTree } from '../../../electron/core/keyring/tree';
import type { Packet } from '../../../electron/core/pgp/packets';
import { materialIdOf, parsePublicKey } from '../../../electron/core/pgp/public-key';
import { protectionOf, unlockSecret } from '../../../electron/core/pgp/secret-key';
import { Cli } from '../../support/cli';
import { testContext } from '../../support/context';
import { Gpg } from '../../support/gpg';
import { run } from '../../support/run';
import { tempFolder } from '../../support/temp';
import { isThorough } from '../../support/thorough';
import { seededRandom, TestKey } from '../../support/web';

const DAVE = 'Dave <dave@example.org>';
/** Holds the home and the user's files. Every run works on a copy. */
const template = tempFolder();
let alice: string;

beforeAll(async () => {
  const [cli, gpg] = [new Cli({ home: join(template, 'home'), passphrase: 'old' }), new Gpg('old')];
  alice = await gpg.generate('Alice <alice@example.org>');
  const bob = await gpg.generate('Bob <bob@example.org>');
  writeFileSync(join(template, 'alice.gpg'), (await gpg.ok(['--export-secret-keys', alice])).bytes);
  writeFileSync(join(template, 'bob.gpg'), (await gpg.ok(['--export-secret-keys', bob])).bytes);
  writeFileSync(join(template, 'dave.gpg'), (await TestKey.make(DAVE)).bytes);
  writeFileSync(join(template, 'new-passphrase'), 'new');
  for (const name of ['orphan', 'filed', 'fresh'])
    execFileSync('ssh-keygen', ['-q', '-t', 'ed25519', '-N', '', '-f', join(template, name)]);
  await cli.ok(['ghost', 'add', DAVE]);
  await cli.ok(
    ['import-secret', 'alice.gpg', 'dave.gpg', 'orphan:laptop=orphan', `ghost:${DAVE}/server=filed`],
    { cwd: template },
  );
  await cli.ok(['add-uid', alice, 'Alice <alice@example.net>']);
});

const verdicts = new Map<string, string>();

/** Opens a secret, which also checks it against its public half, and says what opened it. */
async function opensWith(packet: Packet) {
  const id = packet.body.toString('hex');
  for (const passphrase of protectionOf(packet) === 'none' ? [''] : ['old', 'new']) {
    if (!verdicts.has(id) && (await unlockSecret(packet, passphrase))) verdicts.set(id, passphrase);
  }
  return verdicts.get(id) ?? 'nothing';
}

async function stateOf(folder: string) {
  const context = await testContext({ home: join(folder, 'home') });
  const { keyring } = context;
  const { masters, ghosts, orphans } = buildTree(context);
  const packets = [
    ...masters.flatMap(({ fingerprint }) => [...keyring.secrets(fingerprint).values()]),
    ...looseStore(keyring).keys.flatMap(({ secret }) => secret ?? []),
  ];
  const secrets = [];
  for (const packet of packets)
    secrets.push(`${materialIdOf(parsePublicKey(packet))} opens with "${await opensWith(packet)}"`);
  const places = (subkeys) =>
    subkeys.map(({ sshFingerprint, algorithm, link, tag, secret }) => [
      sshFingerprint ?? algorithm,
      link,
      tag,
      secret,
    ]);
  const { problems, repaired } = await checkHome(context);
  expect([...problems, ...repaired, ...context.notices]).toEqual([]);
  return {
    secrets: secrets.sort(),
    masters: masters.map(({ fingerprint, userIds, subkeys }) => ({
      fingerprint,
      userIds,
      subkeys: places(subkeys),
    })),
    ghosts: ghosts.map(({ userId, subkeys }) => [userId, places(subkeys)]),
    orphans: places(orphans),
  };
}

function syncedFiles(folder: string) {
  return ['alice.gpg', 'written'].map((name) =>
    existsSync(join(folder, name)) ? readFileSync(join(folder, name)).length : null,
  );
}

async function runInCopy(args: string[], killAt?: number) {
  const folder = join(tempFolder(), 'copy');
  execFileSync('cp', ['-a', template, folder]);
  const cli = new Cli({ home: join(folder, 'home'), passphrase: 'old' });
  const argv = ['--require', resolve('test/support/kill-at.cjs'), ...cli.argv(['--yes', ...args])];
  return {
    folder,
    ...(await run(process.execPath, argv, { cwd: folder, env: { ...cli.env, KILL_AT: killAt?.toString() } })),
  };
}

/** 200 points in all, or a quarter of them. */
const share = (points: number) => (isThorough ? points : points / 4);

test.each<[string, number, () => string[]]>([
  ['import', share(44), () => ['import-secret', 'bob.gpg', 'fresh']],
  ['passphrase change', share(32), () => ['passwd', alice, '--new-passphrase-file', 'new-passphrase']],
  ['move', share(40), () => ['move', 't:laptop', alice]],
  ['hop', share(40), () => ['certify', 'dave@example.org']],
  ['sync', share(44), () => ['sync', 'alice.gpg', 'bob.gpg', 'orphan:spare=fresh', 'orphan:laptop=written']],
])(
  'killed during %s at %i points, the home opens in the old state or the new',
  { timeout: 400_000 },
  async (name, count, args) => {
    const whole = await runInCopy(args());
    expect(whole.code, whole.stderr).toBe(0);
    const states = [await stateOf(template), await stateOf(whole.folder)];
    // A sync commits each file on its own, so it can also stop between two files.
    for (let files = 1; name === 'sync' && files < args().length - 1; files++) {
      states.push(await stateOf((await runInCopy(args().slice(0, 1 + files))).folder));
    }
    expect(states[1]).not.toEqual(states[0]);
    expect(states.flatMap(({ secrets }) => secrets).filter((line) => line.endsWith('"nothing"'))).toEqual([]);

    const random = seededRandom(name.length);
    const calls = Number(/disk calls: (\d+)/.exec(whole.stderr)[1]);
    const points = Array.from({ length: calls }, (_, index) => ({ call: index + 1, rank: random() }))
      .sort((a, b) => a.rank - b.rank)
      .slice(0, count);
    expect(points).toHaveLength(count);

    const reached = new Set<string>();
    for (const { call } of points) {
      const { folder, code } = await runInCopy(args(), call);
      expect(code, `killed at call ${call}`).toBeNull();
      const state = await stateOf(folder);
      expect(states, `killed at call ${call}`).toContainEqual(state);
      for (const [index, size] of syncedFiles(folder).entries()) {
        expect([syncedFiles(template)[index], syncedFiles(whole.folder)[index]]).toContain(size);
      }
      reached.add(JSON.stringify(state));
    }
    expect(reached.size).toBeGreaterThanOrEqual(2);
  },
);
