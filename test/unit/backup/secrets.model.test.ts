// Over any sequence of steps, a secret stays reachable under each passphrase that it has, unless the user
// changes that passphrase or empties the trash.
import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import * as backups from '../../../electron/core/backup';
import { type HomeFiles, readHomeFiles } from '../../../electron/core/backup/home-archive';
import { mergeIntoHome } from '../../../electron/core/backup/merge-home';
import { importFiles } from '../../../electron/core/exchange/import-files';
import { syncFiles } from '../../../electron/core/exchange/sync';
import { undoChange } from '../../../electron/core/keyring/change';
import { looseStore } from '../../../electron/core/keyring/loose/store';
import * as keys from '../../../electron/core/keys';
import { protectLooseKey } from '../../../electron/core/loose/edit';
import { bindLooseKeys } from '../../../electron/core/loose/move';
import { deleteLooseKeys } from '../../../electron/core/loose/trash';
import type { Packet } from '../../../electron/core/pgp/packets';
import { parsePublicKey } from '../../../electron/core/pgp/public-key';
import { hasCode } from '../../../shared/errors';
import { testContext } from '../../support/context';
import {
  makeSecrets,
  materialOf,
  packetsIn,
  pairsOf,
  passphraseOf,
  PASSPHRASES,
  sealed,
  secretPackets,
  withFlippedBit,
} from '../../support/secrets/copies';
import { tempFile } from '../../support/temp';
import { isThorough } from '../../support/thorough';

const IN_USE = 'secrets|loose';
const world = await makeSecrets();
const { fingerprint } = world;

/** One run's home, and what its user keeps outside it. */
class Run {
  readonly backups: HomeFiles[] = [];
  readonly tied: string[] = [];
  undoToken: string | undefined;
  /** What the user types as a new passphrase. */
  next = PASSPHRASES[1];
  /** What the user types for each key, by fingerprint. */
  known = new Map<string, string>();
  /** The pairs that the present step may end, and those that it must bring. */
  spent: string[] = [];
  due: string[] = [];
  context: Awaited<ReturnType<typeof testContext>>;

  async open() {
    this.context = await testContext({
      answer: (prompt) =>
        prompt.kind === 'passphrase' ? (this.known.get(prompt.key?.fingerprint) ?? '') : this.next,
    });
    return this;
  }

  packets(folders?: string) {
    return packetsIn(this.context.keyring.home, folders);
  }

  pairs(packets = this.packets()) {
    return pairsOf(packets, this.next);
  }

  async learn(packets: Packet[]) {
    for (const packet of packets)
      this.known.set(parsePublicKey(packet).fingerprint, (await passphraseOf(packet)) ?? '');
  }

  looseKey(pick: number) {
    return choose(looseStore(this.context.keyring).keys, pick);
  }

  async importing(...copies: Buffer[]) {
    const path = tempFile(Buffer.concat(copies));
    const { skipped } = await importFiles(this.context, [path], { secrets: true });
    if (skipped.length === 0) this.due = await this.pairs(copies.flatMap((copy) => secretPackets(copy)));
  }

  async take(id: string) {
    const { path } = backups.describeCopies(this.context).find((copy) => copy.id === id);
    await this.learn(secretPackets(this.context.keyring.readFile(path)));
    return backups.takeCopy(this.context, id);
  }
}

function choose<Item>(items: readonly Item[], pick: number): Item | undefined {
  return items[pick % items.length];
}

type Step = (run: Run, pick: number, passphrase: string) => Promise<unknown>;

const STEPS: Record<string, Step> = {
  import: async (run, _, passphrase) => run.importing(await world.masterFile(passphrase)),
  importTwo: async (run, pick, passphrase) =>
    run.importing(await world.masterFile(passphrase), await world.masterFile(choose(PASSPHRASES, pick))),
  importDamaged: async (run, _, passphrase) =>
    run.importing(await world.masterFile(passphrase, withFlippedBit)),
  importLoose: async (run, pick, passphrase) =>
    run.importing((await sealed(choose([world.loose, world.loose, world.undated], pick), passphrase)).raw),
  async passwd(run, _, passphrase) {
    run.spent = await run.pairs(run.packets('secrets'));
    run.next = passphrase || run.next;
    await run.learn(run.packets('secrets'));
    await keys.changePassphrase(run.context, { fingerprint, newPassphrase: passphrase });
  },
  async protect(run, pick, passphrase) {
    const loose = run.looseKey(pick);
    if (!loose?.secret) return;
    run.spent = await run.pairs([loose.secret]);
    run.next = passphrase || run.next;
    await run.learn([loose.secret]);
    await protectLooseKey(run.context, loose.fingerprint);
  },
  async bind(run, pick) {
    const loose = run.looseKey(pick);
    if (!loose?.secret) return;
    // Binding gives a secret its master's passphrase. A clear copy of one that the master holds adds nothing.
    const isHeld = run.packets('secrets').some((packet) => materialOf(packet) === loose.materialId);
    run.spent = (await run.pairs([loose.secret])).filter((pair) => !isHeld || pair.endsWith(':'));
    await run.learn([loose.secret, ...run.packets('secrets')]);
    await bindLooseKeys(run.context, [loose.fingerprint], fingerprint);
  },
  deleteKey: (run) => keys.deleteKeys(run.context, [fingerprint]),
  deleteSecret: (run, pick) =>
    keys.deleteSecret(run.context, {
      fingerprint,
      only: choose([undefined, undefined, fingerprint, world.subkey.key.fingerprint], pick),
    }),
  deleteSubkey: (run) =>
    keys.deleteSubkey(run.context, { fingerprint, subkey: world.subkey.key.fingerprint }),
  deleteLoose: async (run, pick) =>
    run.looseKey(pick) && deleteLooseKeys(run.context, [run.looseKey(pick).fingerprint]),
  restoreOne: (run, pick) =>
    backups.restoreFromTrash(run.context, [choose(backups.listTrash(run.context), pick)?.id ?? 'none']),
  restoreAll: (run) =>
    backups.restoreFromTrash(
      run.context,
      backups.listTrash(run.context).map(({ id }) => id),
    ),
  async emptyTrash(run) {
    run.spent = await run.pairs(run.packets('trash'));
    await backups.eraseFromTrash(
      run.context,
      backups.listTrash(run.context).map(({ id }) => id),
    );
  },
  backUp: async (run) => run.backups.push(readHomeFiles(run.context.keyring.home)),
  async restoreBackup(run, pick) {
    const backup = choose(run.backups, pick);
    if (!backup) return;
    const files = [...backup].filter(([path]) => path.includes('.pgp'));
    await mergeIntoHome(run.context, backup);
    run.due = await run.pairs(files.flatMap(([, bytes]) => secretPackets(bytes)));
  },
  async sync(run, pick, passphrase) {
    if (pick % 2 === 0 || run.tied.length === 0)
      run.tied.push(tempFile(await world.masterFile(passphrase), 'ring.gpg'));
    const path = choose(run.tied, pick);
    const inFile = () => run.pairs(secretPackets(readFileSync(path), { armored: true }));
    const before = await inFile();
    const [{ problems }] = await syncFiles(run.context, [{ path, spec: null }], { secret: true });
    expect(await inFile()).toEqual(expect.arrayContaining(before));
    if (problems.length === 0) run.due = before;
  },
  lock: async (run) => run.context.cache.clear(),
  undo: async (run) => run.undoToken && undoChange(run.context, run.undoToken),
  async useCopy(run, pick) {
    const copy = choose(backups.describeCopies(run.context), pick);
    return copy && run.take(copy.id);
  },
  discardCopy: (run, pick) =>
    backups.discardCopy(run.context, choose(backups.describeCopies(run.context), pick)?.id ?? 'none'),
};

/** What a user is told where a step does not apply. */
function unlessRefused(error: unknown) {
  if (!hasCode(error, 'not-found', 'no-secret', 'bad-passphrase', 'conflict', 'exists', 'damaged'))
    throw error;
}

/** Lying in a file is not enough: the product's own commands must bring the secret into use. */
async function expectWayBack(run: Run, pair: string) {
  const { context } = run;
  const holds = async (path: string) =>
    (await run.pairs(secretPackets(context.keyring.readFile(path) ?? Buffer.alloc(0)))).includes(pair);
  const isInUse = async () => (await run.pairs(run.packets(IN_USE))).includes(pair);
  if (await isInUse()) return;
  await importFiles(context, [tempFile(world.person.publicBytes)], { secrets: false });
  for (const { id } of backups.listTrash(context))
    if (await holds(`trash/${id}.pgp`)) await backups.restoreFromTrash(context, [id]);
  for (const { id, path } of backups.describeCopies(context))
    if (!(await isInUse()) && (await holds(path))) await run.take(id);
  expect(await isInUse(), `${pair} can be put to use`).toBe(true);
}

const FREQUENT = [
  'import',
  'import',
  'importLoose',
  'deleteSecret',
  'restoreOne',
  'backUp',
  'restoreBackup',
  'useCopy',
];
const step = fc.tuple(
  fc.constantFrom(...Object.keys(STEPS), ...FREQUENT),
  fc.nat(11),
  fc.constantFrom(...PASSPHRASES),
);

test('no sequence of steps loses a secret, or one of its passphrases', { timeout: 3_600_000 }, async () => {
  await fc.assert(
    fc.asyncProperty(
      fc.array(step, { minLength: 6, maxLength: 30, size: 'max' }),
      fc.nat(),
      async (steps, last) => {
        const run = await new Run().open();
        let reachable: string[] = [];
        for (const [name, pick, passphrase] of steps) {
          [run.spent, run.due] = [[], []];
          const result = await STEPS[name](run, pick, passphrase).catch(unlessRefused);
          run.undoToken = (result as { undoToken?: string } | undefined)?.undoToken ?? run.undoToken;
          const owed = [...reachable.filter((pair) => !run.spent.includes(pair)), ...run.due];
          reachable = await run.pairs();
          expect(
            owed.filter((pair) => !reachable.includes(pair)),
            `lost by ${name}`,
          ).toEqual([]);
        }
        if (reachable.length > 0) await expectWayBack(run, choose(reachable, last));
      },
    ),
    { seed: Number(process.env.SEED ?? 11), numRuns: isThorough ? 300 : 20, endOnFailure: true },
  );
});
