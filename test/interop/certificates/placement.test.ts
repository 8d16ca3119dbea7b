import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import * as openpgp from 'openpgp';
import { beforeAll, describe, expect, test } from 'vitest';
import { Hash } from '../../../electron/core/crypto/algorithms';
import { exportKeys } from '../../../electron/core/exchange/export-keys';
import { buildTree } from '../../../electron/core/keyring/tree';
import { armor } from '../../../electron/core/pgp/armor';
import { makePacket, type Packet, Tag } from '../../../electron/core/pgp/packets';
import { SignatureType } from '../../../electron/core/pgp/signature';
import {
  notationSubpacket,
  octetSubpacket,
  secondsSubpacket,
  Sub,
} from '../../../electron/core/pgp/subpackets';
import { certificatePath } from '../../../electron/core/storage/layout';
import { Cli } from '../../support/cli';
import { importBytes, testContext } from '../../support/context';
import { runCliOnElectron } from '../../support/electron-node';
import { Gpg } from '../../support/gpg';
import { cat, critical, damaged, type KeyParts, keyParts, signAnything } from '../../support/key-parts';
import { tempFile } from '../../support/temp';
import { DAY, START } from '../../support/web';

const FUTURE = 4_000_000_000;
let ann: KeyParts;
let ben: KeyParts;

beforeAll(async () => {
  [ann, ben] = [await keyParts('Ann'), await keyParts('Ben')];
});

/** Each array is one import into a new home. */
async function imported(...imports: Packet[][]) {
  const context = await testContext();
  const reports = [];
  for (const packets of imports) reports.push(await importBytes(context, cat(...packets)));
  const { masters } = buildTree(context);
  const of = ({ fingerprint }: KeyParts) => masters.find((master) => master.fingerprint === fingerprint)!;
  return { context, ...reports.at(-1)!, masters, of };
}

/** A home in which the packets lie just as they were given. */
async function storedAsGiven(fingerprint: string, packets: Packet[]) {
  const cli = new Cli();
  await cli.ok(['import-public', tempFile(cat(...ben.whole))]);
  const path = join(cli.home, certificatePath(fingerprint));
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, cat(...packets));
  return cli;
}

const revokedParts = (master: {
  revoked: boolean;
  userIds: { revoked: boolean; text: string }[];
  subkeys: { revoked: boolean }[];
}) =>
  master.revoked
    ? ['key']
    : [
        ...master.userIds
          .filter(({ revoked }) => revoked)
          .map(({ text }) => (text.includes('@') ? 'first' : 'second')),
        ...['signing', 'reading'].filter((_, index) => master.subkeys[index]!.revoked),
      ];

describe('a signature counts wherever it stands', () => {
  const kinds = ['key', 'first', 'second', 'signing', 'reading'] as const;

  test.each(kinds)('the revocation of %s, at every place, alone, and after another key', async (kind) => {
    const revocation = ann.revocations[kind];
    const arrangements = [
      ...[0, ...ann.whole.map((_, index) => index + 1)].map((at) => [ann.whole.toSpliced(at, 0, revocation)]),
      [ann.whole, [revocation]],
      [ann.whole, [ann.key, revocation]],
      [[...ann.whole, ...ben.whole, revocation]],
      [ann.whole, [...ben.whole, revocation]],
    ];
    for (const imports of arrangements) {
      const { of, skipped, masters } = await imported(...imports);
      expect({ skipped, revoked: revokedParts(of(ann)) }).toEqual({ skipped: [], revoked: [kind] });
      expect(masters.flatMap(({ straySignatures }) => straySignatures ?? [])).toEqual([]);
    }
  });

  test.each([4, 6])('self-signatures and bindings of a version %i key, all at its end', async (version) => {
    const key = await keyParts('Cy', { version });
    const isSignature = ({ tag }: Packet) => tag === Tag.signature;
    const apart = [...key.whole.filter((one) => !isSignature(one)), ...key.whole.filter(isSignature)];
    const { masters, context } = await imported(apart);
    expect(masters).toEqual((await imported(key.whole)).masters);
    expect(exportKeys(context, [key.fingerprint], { secret: false, armor: false })).toEqual(
      cat(...key.whole),
    );
  });

  test('a newer self-signature that ends the key, and the certification of a friend', async () => {
    const ending = await ann.selfSign(ann.first, {
      created: START + DAY,
      subpackets: [secondsSubpacket(Sub.keyLifetime, 5 * DAY)],
    });
    expect((await imported([...ann.whole, ending])).of(ann).expired).toBe(true);
    const certification = await ben.certify({ primary: ann.secrets.master.key, user: ann.second });
    const { context } = await imported([...ben.whole, ...ann.whole, certification]);
    const { users } = context.keyring.snapshot.facts.get(ann.fingerprint)!;
    expect(users.map(({ certifications }) => certifications.length)).toEqual([0, 1]);
  });

  test('as in gpg, and on the command line', async () => {
    const file = tempFile(cat(...ann.whole, ann.revocations.key));
    const [cli, gpg] = [new Cli(), new Gpg()];
    await cli.ok(['import-public', file]);
    await gpg.ok(['--import', file]);
    expect((await gpg.records('-k')).find(([kind]) => kind === 'pub')![1]).toBe('r');
    const [data, signature] = [tempFile('text'), tempFile(cat(await ann.signData('master', 'text')))];
    expect(await cli.run(['verify', signature, data])).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('revoked'),
    });
    expect((await cli.run(['--yes', 'encrypt', '-r', 'ann@example.org', data])).code).toBe(2);
  });

  test('in a home that stored it in the wrong place, and in every export from there', async () => {
    const cli = await storedAsGiven(ann.fingerprint, [...ann.whole, ann.revocations.key]);
    expect((await cli.tree('Ann')).masters[0]!.revoked).toBe(true);
    const gpg = new Gpg();
    await gpg.import((await cli.ok(['export-public', '--minimal', 'Ann'])).bytes);
    expect((await gpg.records('-k')).find(([kind]) => kind === 'pub')![1]).toBe('r');
  });

  test('in a home that stored it with another key, until check moves it', async () => {
    const cli = await storedAsGiven(ann.fingerprint, [...ann.whole, ben.revocations.key]);
    const isRevoked = async (home: Cli) => (await home.tree('Ben')).masters[0]!.revoked;
    expect(await isRevoked(cli)).toBe(true);
    expect((await cli.ok(['check'])).stdout).toContain('was moved to its own');
    expect((await cli.tree()).masters.flatMap(({ straySignatures }) => straySignatures ?? [])).toEqual([]);
    const other = new Cli();
    await other.ok(['import-public', '-'], { input: (await cli.ok(['export-public', 'Ben'])).bytes });
    expect(await isRevoked(other)).toBe(true);
  });

  test('after a subkey that cannot be read, and in binary after armor', async () => {
    const broken = makePacket(Tag.publicSubkey, ann.reading.body.subarray(0, 9));
    const { of, skipped } = await imported([...ann.whole, broken, ann.readingBinding, ann.revocations.key]);
    expect([of(ann).revoked, skipped]).toEqual([true, [expect.stringContaining('A subkey was left out')]]);
    const mixed = Buffer.concat([
      Buffer.from(armor('PUBLIC KEY BLOCK', cat(...ann.whole))),
      cat(ann.revocations.key),
    ]);
    expect(await importBytes(await testContext(), mixed)).toMatchObject({
      entries: [{ revoked: true }],
      skipped: [],
    });
  });

  test('a self-signature after another key, with or without subkeys', async () => {
    const subpackets = [secondsSubpacket(Sub.keyLifetime, 5 * DAY)];
    const ending = await ann.selfSign(ann.first, { created: START + DAY, subpackets });
    for (const other of [ben.whole, ben.whole.slice(0, 3)])
      expect((await imported([...ann.whole, ...other, ending])).of(ann).expired).toBe(true);
  });

  test('with a hash that Electron lacks', async () => {
    const about = { subkey: ann.secrets.signer.key };
    const revocation = await ann.revoke(about, SignatureType.subkeyRevocation, { hashId: 14 });
    const cli = new Cli();
    const file = tempFile(cat(...ann.whole, revocation));
    expect((await runCliOnElectron(['--home', cli.home, 'import-public', file])).status).toBe(0);
    expect(revokedParts((await cli.tree()).masters[0]!)).toEqual(['signing']);
  });
});

describe('a signature that counts nowhere is reported', () => {
  test('a revocation with any one byte damaged fails the import, each time', async () => {
    const { context } = await imported(ann.whole);
    const { key } = ann.revocations;
    const silent = [];
    for (let offset = 0; offset < key.body.length; offset++) {
      const { skipped, notes, entries } = await importBytes(context, cat(...ann.whole, damaged(key, offset)));
      if (skipped.length + notes.length === 0 && !entries[0]!.revoked) silent.push(offset);
    }
    expect(silent).toEqual([]);
    const cli = new Cli();
    for (const _ of [1, 2]) {
      const { code, stderr } = await cli.run(['import-public', tempFile(cat(...ann.whole, damaged(key)))]);
      expect(code).toBe(2);
      expect(stderr).toContain(
        'A revocation dated 2020-01-02 verifies for no part of the key. It revokes nothing.',
      );
    }
    expect((await cli.tree()).masters).toMatchObject([{ revoked: false }]);
  });

  test('a binding or self-signature gets a note, and the key is taken', async () => {
    const packets = ann.whole.map((one) =>
      one === ann.readingBinding || one === ann.secondSelf ? damaged(one) : one,
    );
    const { notes, skipped, of } = await imported(packets);
    expect(skipped).toEqual([]);
    expect(notes).toEqual([
      expect.stringContaining('A self-signature dated 2020-01-01 verifies for no part'),
      expect.stringContaining('A subkey binding dated 2020-01-01 verifies for no part'),
    ]);
    expect([of(ann).userIds.length, of(ann).subkeys.length]).toEqual([1, 1]);
  });

  test('the revocation of a key that is not here, and one that uses MD5', async () => {
    expect((await imported([...ann.whole, ben.revocations.key])).skipped).toEqual([
      expect.stringContaining(`by key ${ben.fingerprint.slice(-16)}, is about no part of this key`),
    ]);
    const md5 = await ann.revoke({}, SignatureType.keyRevocation, { hashId: Hash.md5 });
    expect((await imported([...ann.whole, md5])).skipped).toEqual([expect.stringContaining('uses MD5')]);
  });

  test("another key's revocation counts only where that key is appointed and here", async () => {
    const revocation = await signAnything(
      ben.secrets.master,
      { primary: ann.secrets.master.key },
      { type: SignatureType.keyRevocation, created: START + DAY },
    );
    const appointment = await ann.sign({}, SignatureType.directKey, [
      { type: Sub.revocationKey, body: Buffer.from(`8016${ben.fingerprint}`, 'hex') },
    ]);
    const unappointed = await imported([...ben.whole, ...ann.whole, revocation]);
    expect(unappointed.of(ann).revoked).toBe(false);
    expect(unappointed.notes).toEqual([expect.stringContaining('not an appointed revoker')]);
    const packets = [...ann.whole, appointment, revocation];
    expect((await imported(packets)).skipped).toEqual([
      expect.stringContaining("appointed revoker's key is here"),
    ]);
    expect((await imported(packets, ben.whole)).of(ann).revoked).toBe(true);
    expect((await imported([...ann.whole, appointment, ...ben.whole, revocation])).of(ann).revoked).toBe(
      true,
    );
  });

  test('one that is stored already, by show and by check', async () => {
    const cli = await storedAsGiven(ann.fingerprint, [...ann.whole, damaged(ann.revocations.key)]);
    for (const command of ['show', 'check'])
      expect((await cli.ok([command])).stdout).toContain(
        'A revocation dated 2020-01-02 verifies for no part',
      );
  });

  test('a flood of strays among many user IDs is summed up, and hides no revocation', async () => {
    const names = Array.from({ length: 700 }, (_, index) => makePacket(Tag.userId, Buffer.from(`${index}`)));
    const strays = names.map((_, index) => {
      const body = Buffer.from(ann.secondSelf.body);
      body.writeUInt32BE(START + 1 + index, 8);
      return makePacket(Tag.signature, body);
    });
    const { of, notes } = await imported([...ann.whole, ...names, ...strays, ann.revocations.signing]);
    expect(revokedParts(of(ann))).toEqual(['signing']);
    expect(notes).toHaveLength(11);
    expect(notes.at(-1)).toMatch(/69\d more signatures do not count/);
  });
});

describe('impossible dates', () => {
  test('a self-signature, binding, back signature or certification older than its key is void', async () => {
    const early = { created: START - 1 };
    const alone = await imported([ann.key, ann.first, await ann.selfSign(ann.first, early)]);
    expect(alone).toMatchObject({ masters: [], skipped: [expect.stringContaining('is older than its key')] });
    const certification = await ben.certify({ primary: ann.secrets.master.key, user: ann.first }, early);
    const { of, context } = await imported([
      ...ben.whole,
      ann.key,
      ann.first,
      ann.firstSelf,
      certification,
      ann.signing,
      await ann.bindSigner(early),
      ann.reading,
      await ann.bindReader(early),
    ]);
    expect(of(ann).subkeys).toMatchObject([{ usage: ['sign'], link: 'bound' }]);
    expect(context.keyring.snapshot.facts.get(ann.fingerprint)!.users[0]!.certifications).toEqual([]);
  });

  test.each([START - DAY, FUTURE])('a revocation dated %i counts all the same', async (created) => {
    const subpackets = [octetSubpacket(Sub.revocationReason, 1)];
    const revocation = await ann.revoke({}, SignatureType.keyRevocation, { created, subpackets });
    expect((await imported([...ann.whole, revocation])).of(ann).revoked).toBe(true);
  });

  test('a key that is made or self-signed in the future is refused', async () => {
    const future = await keyParts('Fay', { created: FUTURE });
    for (const packets of [
      future.whole,
      [ann.key, ann.first, await ann.selfSign(ann.first, { created: FUTURE })],
    ])
      expect(await imported(packets)).toMatchObject({
        masters: [],
        skipped: [expect.stringContaining('2096-10-02, which is in the future')],
      });
  });

  test('a subkey bound in the future is kept, named, and not used', async () => {
    const cli = new Cli();
    const file = tempFile(cat(...ann.whole.slice(0, -1), await ann.bindReader({ created: FUTURE })));
    expect((await cli.ok(['import-public', file])).stderr).toContain('dated 2096-10-02, in the future');
    const { code, stderr } = await cli.run(['--yes', 'encrypt', '-r', 'Ann', tempFile('text')]);
    expect([code, stderr]).toEqual([2, expect.stringContaining('which is in the future')]);
  });

  test('a key is no newer than the present for being newer than --at', async () => {
    const cli = new Cli();
    await cli.ok(['--at', '2010-01-01', 'import-public', tempFile(cat(...ann.whole))]);
    expect((await cli.tree('--at', '2010-01-01')).masters[0]!.flaw).toBeUndefined();
  });

  test('such a key that is stored already verifies nothing and receives nothing', async () => {
    const packets = [
      ann.key,
      ann.first,
      await ann.selfSign(ann.first, { created: START - DAY }),
      ...ann.whole.slice(5),
    ];
    const cli = await storedAsGiven(ann.fingerprint, packets);
    const data = tempFile('text');
    for (const by of ['master', 'signer'] as const)
      expect((await cli.run(['verify', tempFile(cat(await ann.signData(by, 'text'))), data])).code).toBe(2);
    expect((await cli.run(['--yes', 'encrypt', '-r', ann.fingerprint, data])).stderr).toContain(
      'has no self-signature that counts',
    );
    expect(await cli.run(['show', ann.fingerprint])).toMatchObject({
      stdout: expect.stringContaining('[Unusable]'),
      stderr: '',
    });
  });

  test('a back signature that has expired lets its subkey sign no more', async () => {
    const binding = await ann.bindSigner({
      subpackets: [critical(secondsSubpacket(Sub.signatureLifetime, DAY))],
    });
    expect((await imported([...ann.whole.slice(0, 6), binding])).of(ann).subkeys[0]!.link).toBe('bound');
  });

  test('an expiry stays when the user ID that states it is revoked', async () => {
    const ending = await ann.selfSign(ann.first, {
      subpackets: [secondsSubpacket(Sub.keyLifetime, 5 * DAY)],
    });
    expect((await imported([ann.key, ann.first, ending, ann.revocations.first])).of(ann).expired).toBe(true);
  });
});

describe('a critical subpacket is known only where it is enforced', () => {
  const samples = {
    keyFlags: octetSubpacket(Sub.keyFlags, 3),
    keyLifetime: secondsSubpacket(Sub.keyLifetime, 0),
    features: octetSubpacket(Sub.features, 1),
    trust: octetSubpacket(Sub.trust, 1, 120),
    exportable: octetSubpacket(Sub.exportable, 1),
    policyUri: { type: Sub.policyUri, body: Buffer.from('https://example.org/policy') },
    signersUserId: { type: Sub.signersUserId, body: Buffer.from('ann@example.org') },
    signatureTarget: octetSubpacket(Sub.signatureTarget, 22, 10),
    intendedRecipient: { type: Sub.intendedRecipient, body: Buffer.alloc(21, 4) },
    notation: notationSubpacket('pka-address@gnupg.org', 'x'),
    otherIssuer: { type: Sub.issuerKeyId, body: Buffer.alloc(8, 1) },
    unknown: octetSubpacket(100, 1),
  };

  async function accepted(counts: (details: { subpackets: (typeof samples.unknown)[] }) => Promise<unknown>) {
    const names = [];
    for (const [name, sample] of Object.entries(samples))
      if (await counts({ subpackets: [critical(sample)] })) names.push(name);
    return names;
  }

  test('on a self-signature', async () => {
    const counts = async (details: object) =>
      (await imported([ann.key, ann.first, await ann.selfSign(ann.first, details)])).masters.length;
    expect(await accepted(counts)).toEqual([
      'keyFlags',
      'keyLifetime',
      'features',
      'exportable',
      'policyUri',
    ]);
  });

  test('on a certification', async () => {
    const counts = async (details: object) => {
      const certification = await ben.certify({ primary: ann.secrets.master.key, user: ann.first }, details);
      const { context } = await imported([...ben.whole, ...ann.whole, certification]);
      return context.keyring.snapshot.facts.get(ann.fingerprint)!.users[0]!.certifications.length;
    };
    expect(await accepted(counts)).toEqual(['keyFlags', 'trust', 'exportable', 'policyUri']);
  });

  test('a certification by OpenPGP.js counts', async () => {
    const { privateKey } = await openpgp.generateKey({ userIDs: [{ name: 'Jo' }], format: 'object' });
    const certified = await (
      await openpgp.readKey({ binaryKey: cat(...ann.whole) })
    ).signAllUsers([privateKey]);
    const context = await testContext();
    await importBytes(context, Buffer.concat([privateKey.write(), certified.write()]));
    const { userIds } = buildTree(context).masters.find(
      ({ fingerprint }) => fingerprint === ann.fingerprint,
    )!;
    expect(userIds.map(({ nestLevel }) => nestLevel)).toEqual([0, 0]);
  });

  test('on data', async () => {
    const [cli, data] = [new Cli(), tempFile('text')];
    await cli.ok(['import-public', tempFile(cat(...ann.whole))]);
    const counts = async (details: object) =>
      (await cli.run(['verify', tempFile(cat(await ann.signData('master', 'text', details))), data])).code ===
      0;
    expect(await counts({ subpackets: [critical(secondsSubpacket(Sub.signatureLifetime, 0))] })).toBe(true);
    expect(await accepted(counts)).toEqual(['policyUri']);
    const underPolicy = await ann.signData('master', 'text', { subpackets: [critical(samples.policyUri)] });
    expect((await cli.ok(['verify', tempFile(cat(underPolicy)), data])).stderr).toContain(
      'https://example.org/policy',
    );
  });
});
