import { randomBytes } from 'node:crypto';
import { beforeAll, describe, expect, test } from 'vitest';
import { listPackets } from '../../../electron/core/files/inspect';
import { verifyFile } from '../../../electron/core/files/verify-file';
import { classifyFile } from '../../../electron/core/intake/classify';
import { sealForPassphrase } from '../../../electron/core/message/session-keys';
import { armor } from '../../../electron/core/pgp/armor';
import { Tag } from '../../../electron/core/pgp/packets';
import type { UnlockedKey } from '../../../electron/core/pgp/secret-key';
import { Sub, type Subpacket } from '../../../electron/core/pgp/subpackets';
import { chain } from '../../../electron/core/streams/chunks';
import { outcomeOf } from '../../../shared/messages';
import { failureOf } from '../../support/files/core';
import { AES, envelopeFor, opened, signaturePair, withVersion } from '../../support/files/crafted';
import { compressed, homeOf, literal, newKey, packet, secretOf } from '../../support/files/packets';
import { tempFile } from '../../support/temp';

const DATA = literal('data');
const zip = (...parts: Buffer[]) => compressed(Buffer.concat(parts));

let home: Awaited<ReturnType<typeof homeOf>>;
let signer: UnlockedKey;
let envelope: Awaited<ReturnType<typeof envelopeFor>>;
let [onePass, signature] = [] as Buffer[];

beforeAll(async () => {
  home = await homeOf('Alice');
  signer = await secretOf(home, home.fingerprint);
  envelope = await envelopeFor(home, home.fingerprint);
  [onePass, signature] = await signaturePair(signer, 'data');
});

const sealed = async (...inner: Buffer[]) =>
  Buffer.concat([envelope.recipient, await envelope.encrypt(...inner)]);
const causeOf = async (...parts: Buffer[]) => (await failureOf(opened(home, ...parts))).message;

describe('the grammar', () => {
  test('a signature may enclose any layer, and stand in any', async () => {
    const noise = [packet(Tag.marker, Buffer.from('PGP')), packet(Tag.padding, [1]), packet(60, [1])];
    for (const parts of [
      [onePass, DATA, signature],
      [onePass, zip(DATA), signature],
      [signature, zip(DATA)],
      [zip(signature, DATA)],
      [await sealed(zip(onePass, DATA, signature))],
      [await sealed(onePass, zip(DATA), signature)],
      [onePass, await sealed(DATA), signature],
      [onePass, ...noise, DATA, ...noise, signature, ...noise],
    ])
      expect(await opened(home, ...parts)).toMatchObject({
        text: 'data',
        statuses: ['good'],
        outcome: 'good',
      });
    expect((await opened(home, onePass, zip(onePass, DATA, signature), signature)).statuses).toEqual([
      'good',
      'good',
    ]);
  });

  test('a signature closes in the layer that announced it', async () => {
    for (const parts of [
      [onePass, zip(DATA, signature)],
      [zip(onePass, DATA), signature],
      [onePass, await sealed(DATA, signature)],
      [await sealed(onePass, DATA), signature],
      [await sealed(zip(onePass, DATA), signature)],
      [onePass, zip(onePass, DATA, signature, signature)],
      [zip(onePass, DATA, signature), signature],
    ])
      expect(await causeOf(...parts)).toMatch(/in another layer/);
  });

  test('each layer has one body, and nothing stands between session keys and their data', async () => {
    expect(await causeOf(envelope.recipient, signature, await envelope.encrypt(DATA))).toMatch(
      /not encrypted/,
    );
    expect(await causeOf(envelope.recipient, zip(await envelope.encrypt(DATA)))).toMatch(/not encrypted/);
    expect(await causeOf(zip(signature), DATA)).toMatch(/cut short/);
    expect(await causeOf(zip(DATA), DATA)).toMatch(/more data follows/);
    expect(await causeOf(await sealed(DATA), envelope.recipient)).toMatch(/more data follows/);
    expect(await causeOf(onePass, packet(39, [1]), DATA, signature)).toMatch(/type 39/);
  });
});

describe('unknown versions', () => {
  const strange = () => [withVersion(23, onePass), withVersion(23, signature)];

  test('they are skipped and told of, and the others verify', async () => {
    const [newOnePass, newSignature] = strange();
    for (const parts of [
      [onePass, onePass, DATA, signature, newSignature],
      [onePass, onePass, DATA, newSignature, signature],
      [newOnePass, onePass, DATA, signature, newSignature],
      [onePass, newOnePass, DATA, newSignature, signature],
      [onePass, newOnePass, DATA, signature, signature],
      [newSignature, signature, DATA],
      [signature, newSignature, DATA],
    ])
      expect(await opened(home, ...parts)).toMatchObject({
        text: 'data',
        statuses: ['good'],
        outcome: 'good',
        skippedSignatures: 1,
        warnings: [expect.stringMatching(/was skipped: .*unknown/)],
      });
    expect(await causeOf(newOnePass, DATA)).toMatch(/is missing/);
    expect(await causeOf(onePass, DATA, signature, newSignature)).toMatch(/not announced/);
  });

  test('alone, one gives the content and never verifies', async () => {
    const [newOnePass, newSignature] = strange();
    const clear = `-----BEGIN PGP SIGNED MESSAGE-----\nHash: SHA512\n\ndata\n${armor('SIGNATURE', newSignature)}`;
    for (const parts of [[onePass, DATA, newSignature], [newOnePass, DATA, newSignature], [clear]])
      expect(await opened(home, ...parts)).toMatchObject({
        text: expect.stringMatching(/^data/),
        statuses: [],
        outcome: 'doubt',
      });
  });

  test('in a detached signature too, and an image is not taken for one', async () => {
    const [, newSignature] = strange();
    const outcome = async (file: Buffer | string) => {
      const { report } = await verifyFile(home, tempFile(file), { data: tempFile('data') });
      return [outcomeOf(report, 'verify'), report.skippedSignatures];
    };
    expect(await outcome(Buffer.concat([newSignature, signature]))).toEqual(['good', 1]);
    expect(await outcome(Buffer.concat([signature, newSignature]))).toEqual(['good', 1]);
    expect(await outcome(armor('SIGNATURE', newSignature))).toEqual(['doubt', 1]);
    const png = Buffer.concat([Buffer.from('\x89PNG', 'latin1'), Buffer.alloc(0x504e - 1), DATA]);
    expect(await classifyFile(tempFile(png))).toBe('other');
  });
});

describe('what a signature says of itself', () => {
  const naming = (type: number, fingerprint: string, critical = false) => ({
    type,
    critical,
    body: Buffer.from(`04${fingerprint}`, 'hex'),
  });
  async function signedWith(...subpackets: Subpacket[]) {
    const [before, after] = await signaturePair(signer, 'data', { subpackets });
    return [before, DATA, after];
  }

  test.for([true, false])(
    'an intended recipient (critical: %s) must be the one who decrypts',
    async (critical) => {
      const stranger = naming(Sub.intendedRecipient, 'AB'.repeat(20), critical);
      const mine = await signedWith(stranger, naming(Sub.intendedRecipient, home.fingerprint, critical));
      const hidden = await envelopeFor(home, home.fingerprint, true);
      expect((await opened(home, await sealed(zip(...mine)))).statuses).toEqual(['good']);
      expect((await opened(home, hidden.recipient, await hidden.encrypt(...mine))).statuses).toEqual([
        'good',
      ]);

      const theirs = await signedWith(stranger);
      const passphrase = (await sealForPassphrase(AES, envelope.session, 'word')).raw;
      const knowing = await homeOf('Knowing', {}, { answer: () => 'word' });
      const second = await newKey(home, `Second${critical}`);
      const toSecond = await envelopeFor(home, second);
      const cases: [Buffer[], RegExp][] = [
        [[await sealed(...theirs)], /another key/],
        [[hidden.recipient, await hidden.encrypt(...theirs)], /another key/],
        [[toSecond.recipient, await toSecond.encrypt(...mine)], /another key/],
        [[passphrase, await envelope.encrypt(...mine)], /a passphrase/],
        [mine, /not encrypted/],
        [[mine[0], await sealed(DATA), mine[2]], /not encrypted/],
      ];
      for (const [parts, how] of cases)
        expect(await opened({ ...home, pinentry: knowing.pinentry }, ...parts)).toMatchObject({
          text: 'data',
          outcome: 'doubt',
          signatures: [{ status: 'other-recipient', holds: false, remarks: [expect.stringMatching(how)] }],
        });
      const detached = await verifyFile(home, tempFile(mine[2]), { data: tempFile('data') });
      expect(detached.report.signatures[0].status).toBe('other-recipient');
    },
  );

  test('an issuer that is not the key, an unreadable end date and a critical sender never hold', async () => {
    const cases: [Subpacket, RegExp][] = [
      [naming(Sub.issuerFingerprint, '00'.repeat(12) + signer.key.keyId), /another key as its issuer/],
      [{ type: Sub.issuerKeyId, body: Buffer.alloc(8, 1) }, /another key as its issuer/],
      [{ type: Sub.signatureLifetime, body: Buffer.of(0, 0, 1) }, /end date/],
      [{ type: Sub.signersUserId, critical: true, body: Buffer.from('boss@example.org') }, /subpacket 28/],
    ];
    for (const [subpacket, cause] of cases)
      expect((await opened(home, ...(await signedWith(subpacket)))).signatures).toMatchObject([
        { status: 'unverifiable', holds: false, remarks: [expect.stringMatching(cause)] },
      ]);
    const claim = await signedWith({ type: Sub.signersUserId, body: Buffer.from('boss@example.org') });
    expect((await opened(home, ...claim)).signatures).toMatchObject([
      { status: 'good', signer: { userId: 'Alice <alice@example.org>' } },
    ]);
  });

  test('one dated a second before its key, or past the allowed skew, never holds', async () => {
    const { created } = signer.key;
    const verdictAt = async (date: number) => {
      const backdated = { ...signer, key: { ...signer.key, created: 0 } };
      const [, dated] = await signaturePair(backdated, 'data', { created: date });
      return (await opened({ ...home, now: () => created + 100 }, dated, DATA)).signatures[0];
    };
    expect(await verdictAt(created - 1)).toMatchObject({
      holds: false,
      remarks: [expect.stringMatching(/before its key/)],
    });
    expect((await verdictAt(created)).status).toBe('good');
    expect((await verdictAt(created + 100 + 900)).status).toBe('good');
    expect(await verdictAt(created + 100 + 901)).toMatchObject({
      holds: false,
      remarks: [expect.stringMatching(/future/)],
    });
  });
});

describe('memory', () => {
  const bulky = (tag: number, version: number, count: number) =>
    Array<Buffer>(count).fill(packet(tag, [version], Buffer.alloc(2 ** 20 - 1)));
  async function listed(input: Buffer, decrypt: boolean) {
    let count = 0;
    for await (const _ of listPackets(home, chain(input), { subject: 'it', decrypt })) count++;
    return count;
  }

  test('one budget holds for all layers, in reading and in listing', async () => {
    const keys = bulky(Tag.publicKeySessionKey, 99, 3);
    const layered = async (depth: number): Promise<Buffer> =>
      depth === 0 ? DATA : zip(...keys, await sealed(await layered(depth - 1)));
    expect((await opened(home, await layered(2))).text).toBe('data');
    expect(await listed(await layered(2), true)).toBe(13);
    const tooMuch = await layered(3);
    expect(await causeOf(tooMuch)).toMatch(/more than 8 MiB together/);
    expect((await failureOf(listed(tooMuch, true))).message).toMatch(/more than 8 MiB together/);
  });

  test('signatures have a smaller share, and a listing cannot be flooded', async () => {
    expect(await causeOf(zip(...bulky(Tag.signature, 23, 2), DATA))).toMatch(
      /signatures take more than 1 MiB/,
    );
    for (const flood of [bulky(Tag.userId, 65, 9), Array<Buffer>(10_001).fill(packet(Tag.userId, [65]))])
      expect((await failureOf(listed(zip(...flood), false))).code).toBe('limit');
  });

  test('a message to 9,000 keys of 4096 bits opens', async () => {
    const others = Array<Buffer>(9_000).fill(
      packet(Tag.publicKeySessionKey, [3], randomBytes(8), [1, 16, 0], randomBytes(512)),
    );
    expect((await opened(home, Buffer.concat(others), await sealed(DATA))).text).toBe('data');
  });
});
