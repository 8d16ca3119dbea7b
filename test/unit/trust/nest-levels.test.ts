import { describe, expect, test } from 'vitest';
import { Hash } from '../../../electron/core/crypto/algorithms';
import { keyDetails } from '../../../electron/core/keyring/details';
import { readIndex } from '../../../electron/core/keyring/index-file';
import { survey } from '../../../electron/core/keyring/survey';
import { buildTree } from '../../../electron/core/keyring/tree';
import { setMaxNestLevel, setWorkingKey } from '../../../electron/core/keyring/working-key';
import { bindSubkey } from '../../../electron/core/keys/bind-subkey';
import { extendCertificate } from '../../../electron/core/pgp/certificate';
import { SignatureType } from '../../../electron/core/pgp/signature';
import { octetSubpacket, secondsSubpacket, Sub } from '../../../electron/core/pgp/subpackets';
import { explainNestLevel } from '../../../electron/core/trust/nest-reason';
import { importBytes, testContext } from '../../support/context';
import { generateUsableKey } from '../../support/usable-key';
import { DAY, keyringOf, START, TestKey } from '../../support/web';

const NOW = START + 1000 * DAY;
const makeKeys = (names: string) => Promise.all(names.split('').map((name) => TestKey.make(name)));

/** The first key is the working key. */
async function open(keys: TestKey[], now = () => NOW) {
  const context = await testContext({ now });
  await importBytes(context, keyringOf(keys));
  await setWorkingKey(context, keys[0].fingerprint);
  const levels = () =>
    Object.fromEntries(
      buildTree(context).masters.flatMap(({ userIds }) =>
        userIds.map(({ text, nestLevel }) => [text, nestLevel]),
      ),
    );
  const reason = (key: TestKey, userId: string) => explainNestLevel(survey(context), key.fingerprint, userId);
  return { context, levels, reason };
}

async function chain(keys: TestKey[]) {
  for (const [index, key] of keys.slice(1).entries()) await keys[index].certify(key);
}

describe('nest levels', () => {
  test('count along a chain up to the limit, which is a setting', async () => {
    const keys = await makeKeys('wabcdefg');
    await chain(keys);
    const { context, levels, reason } = await open(keys);
    expect(levels()).toEqual({ w: 0, a: 0, b: 1, c: 2, d: 3, e: 4, f: 5, g: null });
    expect(reason(keys[7], 'g').summary).toContain('6 other keys, beyond the limit of 5');
    expect(reason(keys[3], 'c').chain.map(({ userId }) => userId)).toEqual(['w', 'a', 'b', 'c']);
    await setMaxNestLevel(context, 6);
    expect(levels().g).toBe(6);
  });

  test('take the shortest path, for each user ID on its own', async () => {
    const [w, a, b] = await makeKeys('wab');
    const c = await TestKey.make(['near', 'far', 'unsigned']);
    await chain([w, a, b, c]);
    await w.certify(c);
    await b.certify(c, { user: 1 });
    expect((await open([w, a, b, c])).levels()).toMatchObject({ near: 0, far: 2, unsigned: null });
  });

  test('do not depend on the order of import', async () => {
    const keys = await makeKeys('wabc');
    await chain(keys);
    const { context, levels } = await open([keys[0], keys[3]]);
    for (const key of [keys[2], keys[1]]) await importBytes(context, key.bytes);
    expect(levels()).toEqual({ w: 0, a: 0, b: 1, c: 2 });
  });

  const shortLived = [secondsSubpacket(Sub.signatureLifetime, DAY)];
  test.each<[string, (issuer: TestKey, target: TestKey) => Promise<unknown>, number | null, string]>([
    ['forged', (w, a) => w.certify(a, { forge: true }), null, 'No key in the keyring has certified it'],
    ['expired', (w, a) => w.certify(a, { subpackets: shortLived }), null, 'expired on 2020-01-03'],
    ['revoked', (w, a) => w.certify(a).then(() => w.withdraw(a)), null, 'revoked on 2020-01-03'],
    ['persona', (w, a) => w.certify(a, { type: SignatureType.persona }), null, 'persona'],
    ['from the future', (w, a) => w.certify(a, { created: NOW + DAY }), null, 'in the future'],
    [
      'with an unknown critical subpacket',
      (w, a) => w.certify(a, { subpackets: [{ ...octetSubpacket(110, 1), critical: true }] }),
      null,
      'No key',
    ],
    [
      'superseded by an expired one',
      (w, a) => w.certify(a).then(() => w.certify(a, { created: START + 5 * DAY, subpackets: shortLived })),
      null,
      'expired',
    ],
    ['on a revoked user ID', (w, a) => w.certify(a).then(() => a.withdraw(a)), null, 'user ID is revoked'],
    [
      'renewed after a revocation',
      (w, a) => w.withdraw(a).then(() => w.certify(a, { created: START + 5 * DAY })),
      0,
      'certified it',
    ],
    [
      'with a forged revocation',
      (w, a) => w.certify(a).then(() => w.certify(a, { type: 0x30, created: START + 5 * DAY, forge: true })),
      0,
      'certified it',
    ],
    ['from a clock five minutes fast', (w, a) => w.certify(a, { created: NOW + 300 }), 0, 'certified it'],
  ])('a certification %s', async (_, sign, level, summary) => {
    const [w, a, b] = await makeKeys('wab');
    await sign(w, a);
    await a.certify(b);
    const { levels, reason } = await open([w, a, b]);
    expect(levels()).toEqual({ w: 0, a: level, b: level === null ? null : 1 });
    expect(reason(a, 'a').summary).toContain(summary);
  });

  test('SHA-1 counts until 2019-01-19, and MD5 never', async () => {
    const created = Date.parse('2018-01-01') / 1000;
    const w = await TestKey.make('w', { algorithm: 'rsa2048', created });
    const [old, late, md5] = await Promise.all(
      ['old', 'late', 'md5'].map((name) => TestKey.make(name, { created })),
    );
    await w.certify(old, { hashId: Hash.sha1, created: Date.parse('2019-01-18') / 1000 });
    await w.certify(late, { hashId: Hash.sha1, created: Date.parse('2019-01-20') / 1000 });
    await w.certify(md5, { hashId: Hash.md5, created });
    const { context, levels } = await open([w, old, late, md5]);
    expect(levels()).toEqual({ w: 0, old: 0, late: null, md5: null });
    expect(keyDetails(context, md5.fingerprint).userIds[0].certifications[0].ignoredBecause).toBe(
      'It uses MD5.',
    );
  });

  test('an expired or revoked key shows its own level and passes none on', async () => {
    const [w, revoked, x, y] = await makeKeys('wrxy');
    const expired = await TestKey.make('e', { lifetime: 10 * DAY });
    await chain([w, revoked, x]);
    await chain([w, expired, y]);
    await revoked.revoke();
    const { levels, reason } = await open([w, revoked, expired, x, y]);
    expect(levels()).toEqual({ w: 0, r: 0, e: 0, x: null, y: null });
    expect(reason(y, 'y').summary).toBe('e certified it, but that key has expired and passes no level on.');
  });
});

describe('time', () => {
  test('the moment a master expires, its subkeys expire too and lose their back arrow', async () => {
    const [w, b] = await makeKeys('wb');
    const a = await TestKey.make('a', { lifetime: 10 * DAY });
    const subkey = await generateUsableKey({
      algorithm: 'ed25519',
      purpose: 'sign',
      role: 'subkey',
      version: 4,
      created: START,
    });
    const bound = await bindSubkey(a.secret, subkey.key, {
      usage: ['auth'],
      tag: 'ssh-client',
      expires: null,
      created: START,
      backSigner: subkey,
    });
    a.certificate = extendCertificate(a.certificate, { subkeys: [bound] });
    await chain([w, a, b]);
    let now = START + 10 * DAY - 1;
    const { context, levels } = await open([w, a, b], () => now);
    const masterA = () => buildTree(context).masters[1];
    expect(masterA()).toMatchObject({
      expired: false,
      subkeys: [{ expired: false, link: 'cross', tag: 'ssh-client', usage: ['auth'] }],
    });
    expect(levels().b).toBe(1);
    now++;
    expect(masterA()).toMatchObject({
      expired: true,
      expires: '2020-01-11T00:00:00Z',
      subkeys: [{ expired: true, link: 'bound' }],
    });
    expect(levels().b).toBeNull();
  });

  test('a retired key was good before its revocation; a compromised one never was', async () => {
    const [retired, stolen] = await makeKeys('ab');
    await retired.revoke({ reason: 3, created: NOW + DAY });
    await stolen.revoke({ reason: 2, created: NOW + DAY });
    const { context } = await open([retired, stolen]);
    expect(buildTree(context).masters.map(({ revoked }) => revoked)).toEqual([false, true]);
  });
});

test('a forged binding or back signature draws no arrow', async () => {
  const [a, stranger] = await makeKeys('as');
  const make = () =>
    generateUsableKey({ algorithm: 'ed25519', purpose: 'sign', role: 'subkey', version: 4, created: START });
  const [first, second] = [await make(), await make()];
  const request = { usage: ['sign'], expires: null, created: START };
  const forgedBinding = await bindSubkey(a.secret, first.key, request);
  forgedBinding.signatures[0].body[forgedBinding.signatures[0].body.length - 1] ^= 1;
  const forgedBack = await bindSubkey(a.secret, second.key, { ...request, backSigner: stranger.secret });
  a.certificate = extendCertificate(a.certificate, { subkeys: [forgedBinding, forgedBack] });
  const { context } = await open([a]);
  expect(buildTree(context).masters[0].subkeys).toMatchObject([
    { fingerprint: second.key.fingerprint, link: 'bound' },
  ]);
});

test('the index gives back the facts that were verified', async () => {
  const [w, a] = await makeKeys('wa');
  const subpackets = [
    octetSubpacket(Sub.trust, 2, 120),
    octetSubpacket(Sub.exportable, 0),
    secondsSubpacket(Sub.signatureLifetime, DAY),
  ];
  await w.certify(a, { subpackets });
  await a.certify(w);
  await a.certify(a, { subpackets: [octetSubpacket(Sub.preferredCiphers, 9, 7)] });
  const { keyring } = (await open([w, a, await TestKey.make('Zoë 🌳')])).context;
  expect(readIndex(keyring.home).facts).toEqual(keyring.snapshot.facts);
});
