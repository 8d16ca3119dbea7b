import fc from 'fast-check';
import { expect, test } from 'vitest';
import * as backups from '../../../electron/core/backup';
import { exportKeys } from '../../../electron/core/exchange/export-keys';
import { stateOf } from '../../../electron/core/keyring/survey';
import * as keys from '../../../electron/core/keys';
import { editKey } from '../../../electron/core/keys/edit';
import { locate } from '../../../electron/core/keys/parts';
import { reissue, standingOf } from '../../../electron/core/keys/reissue';
import { extendCertificate, packetsOf } from '../../../electron/core/pgp/certificate';
import { makePacket } from '../../../electron/core/pgp/packets';
import { parseKeyring } from '../../../electron/core/pgp/parse-keyring';
import { notationSubpacket } from '../../../electron/core/pgp/subpackets';
import { hasCode } from '../../../shared/errors';
import { testContext } from '../../support/context';

const ALICE = 'Alice <alice@example.org>';
const STRANGE = [
  { type: 101, body: Buffer.from('private use'), critical: false },
  { ...notationSubpacket('kept@example.org', 'yes'), critical: false },
];

/** A key with all that an edit could lose: a tag, a back signature, a certification, and packets unknown to us. */
async function richKey(v6: boolean) {
  const context = await testContext();
  const generate = async (userId: string) =>
    (await keys.generateKey(context, { userId, algorithm: 'ed25519', expire: '1y', v6 })).fingerprint;
  const [friend, fingerprint] = [await generate('Bob <bob@example.org>'), await generate(ALICE)];
  const { subkey } = await keys.addSubkey(context, {
    fingerprint,
    algorithm: 'ed25519',
    usage: ['sign'],
    expire: '1y',
    tag: 'git',
  });
  const parts = [{ user: 0 }, { subkey }];
  await editKey(context, fingerprint, 'prepare', () =>
    parts.map((part) => reissue(part, (hashed) => [...hashed, ...STRANGE])),
  );
  await keys.certifyKey(context, { fingerprint, local: false });
  await context.keyring.update((transaction) =>
    transaction.mergeCertificate(
      extendCertificate(transaction.certificate(fingerprint), {
        direct: [makePacket(61, Buffer.from('unknown'))],
      }),
    ),
  );
  return { context, fingerprint, friend, subkey, parts };
}

type Subject = Awaited<ReturnType<typeof richKey>>;
const name = (n: number) => `Name ${n} <n${n}@example.org>`;

/** Each may be refused, as when it names a user ID that is not there. */
const EDITS: Record<string, (key: Subject, n: number) => Promise<unknown>> = {
  expire: ({ context, fingerprint }, n) =>
    keys.setExpiry(context, { fingerprint, expire: n ? `${n}y` : 'never' }),
  addUserId: ({ context, fingerprint }, n) =>
    keys.addUserId(context, { fingerprint, userId: name(n), primary: n === 1 }),
  primary: ({ context, fingerprint }, n) =>
    keys.setPrimaryUserId(context, { fingerprint, userId: n ? name(n) : ALICE }),
  revokeUserId: ({ context, fingerprint }, n) => keys.revokeUser(context, { fingerprint, user: name(n) }),
  preferences: ({ context, fingerprint }, n) =>
    keys.setPreferences(context, { fingerprint, algorithms: `S${7 + n}` }),
  notation: ({ context, fingerprint }, n) =>
    keys.editNotations(context, { fingerprint, add: [`n@example.org=${n}`] }),
  dropNotation: ({ context, fingerprint }) =>
    keys.editNotations(context, { fingerprint, remove: ['n@example.org'] }),
  addSubkey: ({ context, fingerprint }) =>
    keys.addSubkey(context, { fingerprint, algorithm: 'ed25519', usage: ['auth'], expire: 'never' }),
  usage: ({ context, fingerprint, subkey }, n) =>
    keys.changeUsage(context, { fingerprint, subkey: n ? subkey : undefined, usage: ['sign', 'auth'] }),
  revoker: ({ context, fingerprint, friend }, n) =>
    keys.addRevoker(context, { fingerprint, revoker: friend, sensitive: n === 0 }),
  certify: ({ context, fingerprint }, n) => keys.certifyKey(context, { fingerprint, local: n === 0 }),
  trashAndRestore: async ({ context, fingerprint, subkey }, n) => {
    await [
      () => keys.deleteKeys(context, [fingerprint]),
      () => keys.deleteSubkey(context, { fingerprint, subkey }),
      () => keys.cleanKey(context, { fingerprint, minimal: true }),
    ][n]();
    await backups.restoreFromTrash(context, [backups.listTrash(context)[0].id]);
  },
};

function contentsOf({ context: { keyring }, fingerprint }: Subject) {
  return [...packetsOf(keyring.certificate(fingerprint)), ...keyring.secrets(fingerprint).values()].map(
    ({ raw }) => raw.toString('hex'),
  );
}

async function expectNothingLost(key: Subject, before: string[]) {
  const { context, fingerprint, friend, subkey, parts } = key;
  expect(contentsOf(key)).toEqual(expect.arrayContaining(before));
  const state = stateOf(context, fingerprint);
  expect(state.subkeys.find(({ facts }) => facts.fingerprint === subkey).binding).toMatchObject({
    tag: 'git',
    crossCertified: true,
  });
  const alice = state.userIds.find(({ facts }) => facts.text === ALICE);
  expect(alice.live).toBe(true);
  expect(alice.facts.certifications.map(({ issuer }) => issuer)).toContain(friend);
  // A minimal export holds only the signatures in force, so these must say it all by themselves.
  const [minimal] = parseKeyring(
    exportKeys(context, [fingerprint], { secret: false, armor: false, minimal: true }),
  ).keys;
  for (const part of parts)
    expect((await standingOf(locate(minimal.certificate, part))).binding.hashed).toEqual(
      expect.arrayContaining(STRANGE),
    );
  for (const { bindings } of [state.facts, ...state.facts.users, ...state.facts.subkeys])
    expect(new Set(bindings.map(({ created }) => created)).size).toBe(bindings.length);
}

test('no series of edits loses a packet, a certification, a usage tag or an unknown subpacket', async () => {
  const edit = fc.tuple(fc.constantFrom(...Object.keys(EDITS)), fc.integer({ min: 0, max: 2 }));
  const applied = new Set<string>();
  await fc.assert(
    fc.asyncProperty(fc.boolean(), fc.array(edit, { minLength: 10, maxLength: 16 }), async (v6, edits) => {
      const key = await richKey(v6);
      for (const [kind, n] of edits) {
        const before = contentsOf(key);
        try {
          await EDITS[kind](key, n);
          applied.add(kind);
        } catch (error) {
          if (!hasCode(error, 'not-found', 'exists', 'unusable-key', 'unsupported')) throw error;
          expect(contentsOf(key)).toEqual(before);
        }
        await expectNothingLost(key, before);
      }
    }),
    { seed: 4880, numRuns: 6 },
  );
  expect([...applied].sort()).toEqual(Object.keys(EDITS).sort());
});
