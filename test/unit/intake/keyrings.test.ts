// Keyrings as people bring them.
import { createCipheriv, createHash, randomBytes } from 'node:crypto';
import { beforeAll, expect, test } from 'vitest';
import { uint } from '../../../electron/core/base/bytes';
import { buildTree } from '../../../electron/core/keyring/tree';
import { armor } from '../../../electron/core/pgp/armor';
import {
  countSignatures,
  packetsOf,
  serializeCertificate,
  serializeSecretKey,
} from '../../../electron/core/pgp/certificate';
import { joinPackets, makePacket, Tag } from '../../../electron/core/pgp/packets';
import { parseKeyring } from '../../../electron/core/pgp/parse-keyring';
import { parsePublicKey } from '../../../electron/core/pgp/public-key';
import { unlockSecret } from '../../../electron/core/pgp/secret-key';
import { signSubject } from '../../../electron/core/pgp/sign';
import { SignatureType } from '../../../electron/core/pgp/signature';
import { octetSubpacket, Sub } from '../../../electron/core/pgp/subpackets';
import { testContext } from '../../support/context';
import { decryptBytes, encryptBytes, failureOf, importBytes, signBytes } from '../../support/files/core';
import { homeOf, newKey, packet, secretOf } from '../../support/files/packets';

let source: Awaited<ReturnType<typeof homeOf>>;
let [alice, bob, carol] = ['', '', ''];
const certificate = (fingerprint: string) => source.keyring.certificate(fingerprint);
const publicBytes = (fingerprint: string) => serializeCertificate(certificate(fingerprint));
const names = (context) =>
  buildTree(context)
    .masters.map(({ userIds }) => userIds[0].text.split(' ')[0])
    .sort();

async function homeWith(...keyrings: (Uint8Array | string)[]) {
  const context = await testContext();
  const reports = [];
  for (const keyring of keyrings) reports.push(await importBytes(context, keyring));
  return { ...context, report: reports.at(-1) };
}

beforeAll(async () => {
  source = await homeOf('Alice');
  [alice, bob, carol] = [source.fingerprint, await newKey(source, 'Bob'), await newKey(source, 'Carol')];
});

test('several blocks in one file import, public and secret mixed', async () => {
  const secret = armor(
    'PRIVATE KEY BLOCK',
    serializeSecretKey(certificate(bob), source.keyring.secrets(bob)),
  );
  const home = await homeWith(
    [
      armor('PUBLIC KEY BLOCK', publicBytes(alice)),
      secret,
      armor('PUBLIC KEY BLOCK', publicBytes(carol)),
    ].join('\nand\n'),
  );
  expect([names(home), [...home.keyring.snapshot.secrets.keys()], home.report.skipped]).toEqual([
    ['Alice', 'Bob', 'Carol'],
    [bob],
    [],
  ]);
});

test.for<[string, (bytes: Buffer) => Buffer]>([
  ['a changed self-signature', (bytes) => Buffer.from(bytes).fill(0x55, 200, 210)],
  ['a broken packet header', (bytes) => Buffer.from(bytes).fill(0, 53, 55)],
  ['a lost stretch', (bytes) => bytes.subarray(0, 120)],
])('one key with %s is named, and the rest imports', async ([, damage]) => {
  const keyring = Buffer.concat([publicBytes(alice), damage(publicBytes(bob)), publicBytes(carol)]);
  for (const form of [keyring, armor('PUBLIC KEY BLOCK', keyring)]) {
    const home = await homeWith(form);
    expect(names(home)).toEqual(['Alice', 'Carol']);
    expect(home.report.skipped.join()).toContain(bob.slice(-16));
  }
});

test('wherever a key is cut short, the key after it is read', () => {
  const [cut, whole] = [publicBytes(bob), publicBytes(carol)];
  const lost = [...cut.keys()].filter((length) => {
    const { keys } = parseKeyring(Buffer.concat([cut.subarray(0, length), whole]));
    return !keys.some((key) => serializeCertificate(key.certificate).equals(whole));
  });
  expect(lost).toEqual([]);
});

test('a lone revocation certificate revokes its key, and is reported where the key is unknown', async () => {
  const signer = await secretOf(source, bob);
  const request = {
    type: SignatureType.keyRevocation,
    created: source.now(),
    subpackets: [octetSubpacket(Sub.revocationReason, 2)],
  };
  const revocation = armor(
    'PUBLIC KEY BLOCK',
    (await signSubject(signer, { primary: signer.key }, request)).raw,
  );
  expect(buildTree(await homeWith(publicBytes(bob), revocation)).masters[0].revoked).toBe(true);
  expect((await homeWith(revocation)).report.skipped.join()).toContain(bob.slice(-16));
});

test('an update without user IDs brings its subkey to a known key', async () => {
  const whole = certificate(bob);
  const home = await homeWith(
    serializeCertificate({ ...whole, subkeys: [] }),
    serializeCertificate({ ...whole, users: [] }),
  );
  expect([names(home), buildTree(home).masters[0].subkeys.length, home.report.skipped]).toEqual([
    ['Bob'],
    1,
    [],
  ]);
});

test('a Latin-1 user ID on a key without flags is shown, kept byte for byte, and usable', async () => {
  const signer = await secretOf(source, carol);
  const [{ primary, subkeys }, created] = [certificate(carol), source.now()];
  const user = makePacket(Tag.userId, Buffer.from('Jürgen <j@example.org>', 'latin1'));
  const subkey = subkeys[0].packet;
  const bytes = joinPackets([
    primary.packet,
    user,
    await signSubject(signer, { primary: signer.key, user }, { type: SignatureType.positive, created }),
    subkey,
    await signSubject(
      signer,
      { primary: signer.key, subkey: parsePublicKey(subkey) },
      { type: SignatureType.subkeyBinding, created },
    ),
  ]);
  const home = await homeWith(bytes);
  expect([names(home), serializeCertificate(home.keyring.certificate(carol))]).toEqual([['Jürgen'], bytes]);
  const opened = await decryptBytes(source, await encryptBytes(home, 'hi', { recipients: ['Jürgen'] }));
  expect([opened.content.toString(), opened.report.encryption.cipher]).toEqual(['hi', 'AES-128']);
  expect(
    (await decryptBytes(home, await signBytes(source, 'hi', { signers: [carol] }))).report.signatures[0]
      .status,
  ).toBe('good');
});

test('a key flooded with 100,000 signatures imports without the unknown ones', async () => {
  const whole = certificate(bob);
  const [user] = whole.users;
  const known = await signSubject(
    await secretOf(source, alice),
    { primary: parsePublicKey(whole.primary.packet), user: user.packet },
    { type: SignatureType.generic, created: source.now() },
  );
  const noise = randomBytes(100_000 * 8);
  const flood = Array.from({ length: 100_000 }, (_, index) =>
    makePacket(
      Tag.signature,
      Buffer.concat([
        Buffer.of(4, 0x10, 22, 8, 0, 6, 5, 2, 0x60, 0, 0, 0, 0, 10, 9, 16),
        noise.subarray(index * 8, index * 8 + 8),
        Buffer.of(1, 2, 0, 1, 1, 0, 1, 1),
      ]),
    ),
  );
  const flooded = { ...whole, users: [{ ...user, signatures: [...user.signatures, ...flood, known] }] };
  const home = await homeWith(publicBytes(alice), joinPackets(packetsOf(flooded)));
  expect([names(home), countSignatures(home.keyring.certificate(bob))]).toEqual([
    ['Alice', 'Bob'],
    countSignatures(whole) + 1,
  ]);
  expect([...home.report.notes, ...home.report.skipped].join()).toMatch(/100,?000/);
});

test('a certificate past the size limit is refused, and the rest imports', async () => {
  const photo = packet(Tag.userAttribute, Buffer.alloc(17 * 2 ** 20));
  const home = await homeWith(Buffer.concat([publicBytes(bob), photo, publicBytes(alice)]));
  expect([names(home), home.report.skipped.join()]).toEqual([['Alice'], expect.stringMatching(/16 MiB/)]);
});

test.for<[string, number[], 'sha1' | 'sum', BufferEncoding]>([
  ['usage 255 with a simple S2K', [255, 7, 0, 1], 'sum', 'utf8'],
  ["PGP 2's form, which names only the cipher", [7], 'sum', 'utf8'],
  ['a passphrase in Latin-1', [254, 7, 0, 1], 'sha1', 'latin1'],
])('a secret key protected by %s opens', async ([, head, check, encoding]) => {
  const { key, packet: clear } = await secretOf(source, alice);
  const fields = clear.body.subarray(key.body.length + 1, -2);
  const trailer =
    check === 'sha1'
      ? createHash('sha1').update(fields).digest()
      : uint(
          fields.reduce((sum, byte) => sum + byte, 0),
          2,
        );
  const iv = randomBytes(16);
  const sealed = createCipheriv(
    'aes-128-cfb',
    createHash('md5').update('Grüße', encoding).digest(),
    iv,
  ).update(Buffer.concat([fields, trailer]));
  const locked = makePacket(Tag.secretKey, Buffer.concat([key.body, Buffer.from(head), iv, sealed]));
  expect((await unlockSecret(locked, 'Grüße')).packet.body).toEqual(clear.body);
  expect(await unlockSecret(locked, 'wrong')).toBeNull();
});

test('a secret that does not fit its public half, or uses IDEA, is refused by name', async () => {
  const [first, second] = [await secretOf(source, alice), await secretOf(source, bob)];
  const mixed = makePacket(
    Tag.secretKey,
    Buffer.concat([first.key.body, second.packet.body.subarray(second.key.body.length)]),
  );
  expect((await failureOf(unlockSecret(mixed, ''))).message).toMatch(/does not belong to its public half/);
  const idea = makePacket(Tag.secretKey, Buffer.concat([first.key.body, Buffer.of(1), randomBytes(50)]));
  expect(await failureOf(unlockSecret(idea, 'x'))).toMatchObject({
    code: 'unsupported',
    message: expect.stringMatching(/IDEA/),
  });
});
