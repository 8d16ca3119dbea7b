import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { beforeAll, describe, expect, test } from 'vitest';
import { exportKeys } from '../../../electron/core/exchange/export-keys';
import { keysInSlot } from '../../../electron/core/exchange/slot';
import { undoChange } from '../../../electron/core/keyring/change';
import { looseStore, serializeLooseKey } from '../../../electron/core/keyring/loose/store';
import { buildTree } from '../../../electron/core/keyring/tree';
import { setWorkingKey } from '../../../electron/core/keyring/working-key';
import { addLooseKey } from '../../../electron/core/loose/add';
import { setTag } from '../../../electron/core/loose/edit';
import { addGhost, allowHop, removeGhost, renameGhost } from '../../../electron/core/loose/ghosts';
import { moveKeys } from '../../../electron/core/loose/move';
import { makePacket, splitPackets, Tag } from '../../../electron/core/pgp/packets';
import {
  isSecretPacket,
  materialIdOf,
  parsePublicKey,
  toPublicPacket,
} from '../../../electron/core/pgp/public-key';
import { signSubject } from '../../../electron/core/pgp/sign';
import { SignatureType } from '../../../electron/core/pgp/signature';
import { sshFingerprintOf } from '../../../electron/core/pgp/ssh-public-key';
import { unlockKey } from '../../../electron/core/secrets/unlock';
import { hasCode } from '../../../shared/errors';
import { testContext } from '../../support/context';
import {
  addSecret,
  CREATED,
  dated,
  importBytes,
  newLooseKey,
  orders,
  Person,
  rowsOf,
} from '../../support/loose/world';

const DAVE = 'Dävid <dave@example.org>';
const key = newLooseKey();
const loose = key.key.fingerprint;
let alice: Person, bob: Person, dave: Person, mallory: Person;

beforeAll(async () => {
  [alice, bob, dave, mallory] = await Promise.all(
    ['Alice <alice@example.org>', 'Bob <bob@example.org>', DAVE, 'Mallory <mallory@example.org>'].map(
      (name) => Person.create(name),
    ),
  );
});

const rowOf = (context) => rowsOf(context).find((row) => row.loose?.fingerprint === loose);
const bring = (bytes: Buffer) => (context) => importBytes(context, bytes);

async function inEveryOrder(events: ((context) => unknown)[], check: (context) => unknown) {
  for (const order of orders(events)) {
    const context = await testContext();
    for (const event of order) await event(context);
    await check(context);
  }
}

async function withKey(...keyrings: Buffer[]) {
  const context = await testContext();
  await addSecret(context, key, 'tor');
  for (const bytes of keyrings) await importBytes(context, bytes);
  return context;
}

describe('moving by hand', () => {
  test('the two halves of a key give one entry, in each order and twice', () =>
    inEveryOrder(
      [
        (c) => addLooseKey(c, { key: key.key, comment: 'me' }),
        (c) => addSecret(c, key),
        (c) => addSecret(c, key, 'tor'),
      ],
      (context) =>
        expect(rowsOf(context)).toMatchObject([
          { fingerprint: loose, secret: 'present', tag: 'tor', link: 'none', loose: { comment: 'me' } },
        ]),
    ));

  test('a ghost, Orphans and a master without its secret file the key, and export nothing of it', async () => {
    const context = await withKey(bob.publicBytes);
    for (const [place, under, link] of [
      [{ ghost: DAVE }, `ghost:${DAVE}`, 'filed'],
      [null, 'orphans', 'none'],
      [{ master: bob.fingerprint }, bob.fingerprint, 'filed'],
    ] as const) {
      await moveKeys(context, [loose], place);
      expect(rowsOf(context)).toMatchObject([{ under, link, tag: 'tor', usage: [] }]);
    }
    expect(exportKeys(context, [bob.fingerprint], { secret: false, armor: false })).toEqual(bob.publicBytes);
  });

  test('an own master binds: cross-certified with the secret, plainly without; and Undo makes it loose', async () => {
    const context = await withKey(alice.secretBytes);
    const half = (await addLooseKey(context, { key: newLooseKey().key })).fingerprint;
    const { undoToken } = await moveKeys(context, [loose, half], { master: alice.fingerprint });
    expect(rowsOf(context)).toMatchObject([
      {
        fingerprint: loose,
        under: alice.fingerprint,
        link: 'cross',
        secret: 'present',
        tag: 'tor',
        usage: ['auth'],
      },
      { fingerprint: half, under: alice.fingerprint, link: 'bound', secret: 'absent' },
    ]);
    expect(looseStore(context.keyring).keys).toEqual([]);
    await undoChange(context, undoToken);
    expect(rowOf(context)).toMatchObject({ under: 'orphans', secret: 'present' });
  });

  test('the secret of a subkey that was bound without it joins the master only when asked', async () => {
    const context = await withKey((await alice.claiming(key)).secretBytes);
    expect(context.keyring.secrets(alice.fingerprint).size).toBe(1);
    await moveKeys(context, [loose], { master: alice.fingerprint });
    expect(rowsOf(context)).toMatchObject([
      { fingerprint: dated(key).key.fingerprint, link: 'cross', tag: 'tor', secret: 'present' },
    ]);
    expect(context.keyring.secrets(alice.fingerprint).size).toBe(2);
    await setTag(context, { master: alice.fingerprint, fingerprint: dated(key).key.fingerprint }, null);
    expect(rowsOf(context)).toMatchObject([{ link: 'cross', tag: null, usage: ['auth'] }]);
  });

  test('a renamed ghost keeps its keys, and a removed one returns them', async () => {
    const context = await withKey();
    await moveKeys(context, [loose], { ghost: 'Old' });
    await addGhost(context, 'Taken');
    await expect(renameGhost(context, 'Old', 'Taken')).rejects.toThrow('already');
    await renameGhost(context, 'Old', 'New');
    expect(rowOf(context).under).toBe('ghost:New');
    await removeGhost(context, 'New');
    await addGhost(context, 'New');
    expect(rowOf(context).under).toBe('orphans');
  });

  test('a damaged file hides no other key, and is set aside when the key comes again', async () => {
    const context = await withKey();
    writeFileSync(join(context.keyring.home, 'loose', `${loose}.pgp`), key.packet.raw.subarray(0, 70));
    await addSecret(context, newLooseKey());
    expect([rowsOf(context).length, looseStore(context.keyring).damaged.length]).toEqual([1, 1]);
    await addSecret(context, key);
    expect([rowsOf(context).length, readdirSync(join(context.keyring.home, 'damaged')).length]).toEqual([
      2, 1,
    ]);
  });
});

describe('merges', () => {
  test('a verified binding of the same material merges, in each order, and widens nothing', async () => {
    const claiming = await mallory.claiming(key, { tag: 'theirs' });
    await inEveryOrder(
      [(c) => addSecret(c, key, 'tor'), bring(claiming.publicBytes), bring(mallory.secretBytes)],
      async (context) => {
        expect(rowsOf(context)).toMatchObject([
          { under: mallory.fingerprint, link: 'bound', secret: 'present', tag: 'tor' },
        ]);
        expect(context.notices.map(({ message }) => message)).toEqual([
          expect.stringMatching(/Merged tor key .* into Mallory/),
        ]);
        const exported = exportKeys(context, [mallory.fingerprint], { secret: true, armor: false });
        expect(exported.includes(key.secretFields[0])).toBe(false);
        const subkey = { master: mallory.fingerprint, key: rowOf(context).fingerprint };
        await expect(unlockKey(context, subkey, { purpose: 'sign', use: 'sign' })).rejects.toThrow(
          'not in this keyring',
        );
      },
    );
  });

  test("a stranger's tag does not name the secret", async () => {
    const context = await testContext();
    await addSecret(context, key);
    await importBytes(context, (await mallory.claiming(key, { tag: 'theirs' })).publicBytes);
    expect(
      keysInSlot(context, { place: { master: mallory.fingerprint }, tag: 'theirs', binds: false }),
    ).toMatchObject([{ secret: null }]);
  });

  test('of two claims the cross-certified one wins, in each order', async () => {
    const [honest, other] = [await bob.claiming(key, { cross: true }), await mallory.claiming(key)];
    await inEveryOrder(
      [(c) => addSecret(c, key), bring(honest.publicBytes), bring(other.publicBytes)],
      (context) => {
        expect(rowsOf(context).filter(({ secret }) => secret === 'present')).toMatchObject([
          { under: bob.fingerprint, link: 'cross' },
        ]);
      },
    );
  });

  test.each([false, true])(
    'two equal claims (cross: %s) leave it loose until the user chooses',
    async (cross) => {
      const rivals = [await bob.claiming(key, { cross }), await mallory.claiming(key, { cross })];
      await inEveryOrder(
        [(c) => addSecret(c, key), ...rivals.map(({ publicBytes }) => bring(publicBytes))],
        async (context) => {
          expect(rowOf(context)).toMatchObject({
            under: 'orphans',
            loose: { claimedBy: [bob.fingerprint, mallory.fingerprint].sort() },
          });
          await moveKeys(context, [loose], { master: bob.fingerprint });
          expect(rowOf(context)).toMatchObject({ under: bob.fingerprint, link: cross ? 'cross' : 'bound' });
        },
      );
    },
  );

  test('a forged binding moves nothing, and a borrowed back signature wins nothing', async () => {
    const bobs = await bob.binding(dated(key), { cross: true });
    const { body } = (await mallory.binding(dated(key))).signatures[0];
    const flipped = makePacket(
      Tag.signature,
      Buffer.concat([body.subarray(0, -1), Buffer.of(body.at(-1) ^ 1)]),
    );
    const forged = mallory.with({ ...bobs, signatures: [...bobs.signatures, flipped] });
    await inEveryOrder([(c) => addSecret(c, key), bring(forged.publicBytes)], (context) => {
      expect([rowsOf(context), context.notices]).toMatchObject([
        [{ under: 'orphans', loose: { claimedBy: [] } }],
        [],
      ]);
    });
  });

  test('an undone merge does not repeat, in this process or the next', async () => {
    const claiming = await mallory.claiming(key);
    const context = await withKey(claiming.publicBytes);
    await undoChange(context, context.notices[0].undoToken);
    const later = await testContext({ home: context.keyring.home });
    await importBytes(later, (await claiming.certifiedBy(bob)).publicBytes);
    await addSecret(later, key);
    expect(rowOf(later)).toMatchObject({
      under: 'orphans',
      secret: 'present',
      loose: { claimedBy: [mallory.fingerprint] },
    });
    expect(later.notices).toEqual([]);
  });

  test('a loose OpenPGP subkey returns to the master that signed it, in each order', async () => {
    const { signatures } = await bob.binding(dated(key), { cross: true, tag: 'ipsec' });
    const packets = serializeLooseKey({ forms: [{ packet: dated(key).packet, signatures }] });
    await inEveryOrder(
      [bring(packets), bring(bob.publicBytes), (c) => addLooseKey(c, { key: key.key })],
      (context) => {
        expect(rowsOf(context)).toMatchObject([
          { under: bob.fingerprint, link: 'cross', secret: 'present', tag: 'ipsec' },
        ]);
        expect(context.keyring.secrets(bob.fingerprint).size).toBe(0);
      },
    );
  });
});

describe('back signatures', () => {
  const backSigned = async (master: Person) => ({
    packet: toPublicPacket(key.packet),
    signatures: [
      await signSubject(
        key,
        { primary: master.secret.key, subkey: key.key },
        { type: SignatureType.backSignature, created: CREATED },
      ),
    ],
  });

  test('show only under the master that they verify for, and not once it has expired', async () => {
    const brief = await Person.create('Brief', { lifetime: 1000 });
    let now = CREATED + 10;
    const context = await testContext({ now: () => now });
    await importBytes(context, serializeLooseKey({ forms: [await backSigned(brief)] }));
    await importBytes(context, Buffer.concat([brief.publicBytes, bob.publicBytes]));
    expect(rowOf(context).link).toBe('none');
    await moveKeys(context, [loose], { master: bob.fingerprint });
    expect(rowOf(context).link).toBe('filed');
    await moveKeys(context, [loose], { master: brief.fingerprint });
    expect(rowOf(context).link).toBe('back');
    now += 2000;
    expect(rowOf(context)).toMatchObject({ link: 'filed', expired: true });
  });

  test('one that comes inside its master is shown there', async () => {
    const context = await testContext();
    await importBytes(context, bob.with(await backSigned(bob)).publicBytes);
    expect(rowsOf(context)).toMatchObject([{ under: bob.fingerprint, link: 'back' }]);
  });
});

describe('hops', () => {
  const haunt = async (context) => moveKeys(context, [await addSecret(context, key, 'tor')], { ghost: DAVE });
  const expectHopped = (context) => {
    expect(rowsOf(context)).toMatchObject([
      { under: dave.fingerprint, link: 'filed', secret: 'present', tag: 'tor' },
    ]);
    expect(buildTree(context).ghosts).toEqual([]);
    expect(context.notices.filter(({ message }) => message.includes('1 key hopped'))).toHaveLength(1);
  };

  test('ghost, master, certification and working key complete a hop in each order', async () => {
    const certified = await dave.certifiedBy(alice);
    await inEveryOrder(
      [haunt, bring(dave.publicBytes), bring(certified.publicBytes), bring(alice.secretBytes)],
      expectHopped,
    );
  });

  test('so does a change of working key', async () => {
    const context = await withKey(
      bob.secretBytes,
      alice.publicBytes,
      (await dave.certifiedBy(alice)).publicBytes,
    );
    await haunt(context);
    expect(buildTree(context).ghosts).toMatchObject([{ candidates: [dave.fingerprint] }]);
    await setWorkingKey(context, alice.fingerprint);
    expectHopped(context);
  });

  test('a hop to an own master files the key, and binds nothing', async () => {
    const context = await withKey(dave.secretBytes);
    await haunt(context);
    expectHopped(context);
    expect(exportKeys(context, [dave.fingerprint], { secret: true, armor: false })).toEqual(dave.secretBytes);
  });

  test('look-alikes and masters that the working key has not certified move nothing', async () => {
    const alike = [
      DAVE.normalize('NFD'),
      `${DAVE} `,
      DAVE.toLowerCase(),
      DAVE.replace('e@', 'е@'),
      Buffer.from(DAVE, 'latin1'),
    ];
    const people = [
      ...(await Promise.all(alike.map(async (name) => (await Person.create(name)).certifiedBy(alice)))),
      await bob.certifiedBy(alice),
      await (await dave.certifiedBy(bob)).certifiedBy(alice, SignatureType.persona),
    ];
    await inEveryOrder(
      [haunt, bring(Buffer.concat(people.map(({ publicBytes }) => publicBytes))), bring(alice.secretBytes)],
      (context) => {
        expect(buildTree(context).ghosts).toMatchObject([
          { candidates: [dave.fingerprint], subkeys: [{ fingerprint: loose }] },
        ]);
        expect(context.notices).toEqual([]);
      },
    );
  });

  test('an undone hop waits until it is allowed again', async () => {
    const context = await withKey(alice.secretBytes, (await dave.certifiedBy(alice)).publicBytes);
    await haunt(context);
    await undoChange(context, context.notices.pop().undoToken);
    await importBytes(context, bob.publicBytes);
    await setWorkingKey(context, bob.fingerprint);
    await setWorkingKey(context, alice.fingerprint);
    expect(rowOf(context).under).toBe(`ghost:${DAVE}`);
    await allowHop(context, DAVE);
    expectHopped(context);
  });
});

test('any sequence of imports, moves and hops keeps every secret exactly once', async () => {
  const keys = [key, newLooseKey(), newLooseKey()];
  const keyrings = [
    ...[
      dave,
      await dave.certifiedBy(alice),
      await bob.claiming(keys[0], { cross: true }),
      await mallory.claiming(keys[0]),
      await mallory.claiming(keys[1]),
      await alice.claiming(keys[2]),
    ].map(({ publicBytes }) => publicBytes),
    alice.secretBytes,
    bob.secretBytes,
  ];
  const places = [
    null,
    { ghost: DAVE },
    { ghost: 'Other' },
    ...[alice, alice, bob, mallory].map(({ fingerprint }) => ({ master: fingerprint })),
  ];
  const step = fc.record({
    kind: fc.constantFrom(
      'secret',
      'secret',
      'packet',
      'public',
      'keyring',
      'keyring',
      'keyring',
      'move',
      'move',
      'move',
      'undo',
      'unghost',
      'work',
    ),
    which: fc.nat(2),
    other: fc.nat(55),
  });
  const secretsOnDisk = (home: string) =>
    readdirSync(home, { recursive: true, encoding: 'utf8' })
      .filter((path) => path.endsWith('.pgp'))
      .flatMap((path) => splitPackets(readFileSync(join(home, path))).filter(isSecretPacket));
  const seen = new Set<string>();

  await fc.assert(
    fc.asyncProperty(fc.array(step, { minLength: 14, maxLength: 22 }), async (steps) => {
      const context = await testContext();
      const imported = new Set<number>();
      for (const { kind, which, other } of steps) {
        const one = keys[which];
        const stored = looseStore(context.keyring).keys.find(
          ({ materialId }) => materialId === materialIdOf(one.key),
        );
        const work = {
          secret: () => addSecret(context, one),
          packet: () => importBytes(context, dated(one).packet.raw),
          public: () => addLooseKey(context, { key: one.key }),
          keyring: () => importBytes(context, keyrings[other % keyrings.length]),
          move: () =>
            moveKeys(context, [stored?.fingerprint ?? one.key.fingerprint], places[other % places.length]),
          undo: () => undoChange(context, context.notices.at(-1)?.undoToken ?? 'none'),
          unghost: () => removeGhost(context, DAVE),
          work: () => setWorkingKey(context, [alice, bob][other % 2].fingerprint),
        }[kind];
        const outcome = await work().catch((error) => {
          if (!hasCode(error, 'not-found')) throw error;
        });
        if (kind === 'secret' || kind === 'packet') imported.add(which);
        if (outcome?.bound) seen.add('Bound');
        const [rows, disk] = [rowsOf(context), secretsOnDisk(context.keyring.home)];
        for (const [index, { key: half, secretFields }] of keys.entries()) {
          const copies = disk.filter((packet) => materialIdOf(parsePublicKey(packet)) === materialIdOf(half));
          const shown = rows.filter(
            (row) => row.sshFingerprint === sshFingerprintOf(half) && row.secret === 'present',
          );
          expect([copies.length, shown.length]).toEqual(imported.has(index) ? [1, 1] : [0, 0]);
          for (const { body } of copies) expect(body.includes(secretFields[0].subarray(8))).toBe(true);
        }
      }
      for (const { message } of context.notices)
        seen.add(/Merged|hopped|loose again|/.exec(message.replace(/^.*(hopped|loose again)/, '$1'))[0]);
    }),
    { seed: 7, numRuns: Number(process.env.FUZZ_RUNS ?? 25) },
  );
  expect([...seen]).toEqual(expect.arrayContaining(['Bound', 'Merged', 'hopped']));
});
