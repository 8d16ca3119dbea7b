import { execFileSync } from 'node:child_process';
import { createHash, randomBytes } from 'node:crypto';
import fc from 'fast-check';
import { beforeAll, describe, expect, test } from 'vitest';
import { cipherOf } from '../../../electron/core/crypto/ciphers';
import { listPackets } from '../../../electron/core/files/inspect';
import { openMessage } from '../../../electron/core/files/opening';
import { Incoming } from '../../../electron/core/intake/incoming';
import { encryptProtected } from '../../../electron/core/message/encrypted-data';
import { sealForPassphrase } from '../../../electron/core/message/session-keys';
import { serializeCertificate } from '../../../electron/core/pgp/certificate';
import { joinPackets, splitPackets, Tag } from '../../../electron/core/pgp/packets';
import { beginSignature, type SignatureRequest } from '../../../electron/core/pgp/sign';
import { secondsSubpacket, Sub } from '../../../electron/core/pgp/subpackets';
import { chain, collect } from '../../../electron/core/streams/chunks';
import { testContext } from '../../support/context';
import { decryptBytes, encryptBytes, failureOf, importBytes, signBytes } from '../../support/files/core';
import { compressed, homeOf, literal, packet, secretOf } from '../../support/files/packets';

let alice: Awaited<ReturnType<typeof homeOf>>;
let vera: typeof alice;
const certificateOf = (home: typeof alice) =>
  serializeCertificate(home.keyring.certificate(home.fingerprint));
const refusal = (bytes: Buffer, options = {}) => failureOf(decryptBytes(alice, bytes, options));

beforeAll(async () => {
  [alice, vera] = [await homeOf('Alice'), await homeOf('Vera', { v6: true })];
  await importBytes(vera, certificateOf(alice));
});

describe('damage', () => {
  test.for([4, 6])('no changed or missing byte of a version %i message goes unnoticed', async (version) => {
    const home = version === 4 ? alice : vera;
    const data = randomBytes(300);
    const message = await encryptBytes(home, data, { signers: [] });
    const start = splitPackets(message)[0].raw.length;
    await fc.assert(
      fc.asyncProperty(fc.integer({ min: start, max: message.length - 1 }), fc.nat(8), async (at, bit) => {
        const changed =
          bit === 8
            ? message.subarray(0, at)
            : Buffer.from(message).fill(message[at] ^ (1 << bit), at, at + 1);
        const { code, message: cause } = await failureOf(decryptBytes(home, changed));
        if (at > start + 8) expect(cause).toMatch(bit === 8 ? /cut short/ : /integrity check failed/);
        expect(code).not.toBe('internal');
      }),
      { seed: 5, numRuns: 120 },
    );
  });

  test('chunks of version 2 data cannot be dropped or swapped', async () => {
    const [key, { body }] = splitPackets(await encryptBytes(vera, randomBytes(600_000)));
    const [head, size] = [36, 2 ** 18 + 16];
    const [first, second] = [body.subarray(head, head + size), body.subarray(head + size, head + 2 * size)];
    const rest = body.subarray(head + 2 * size);
    const open = (...parts: Buffer[]) =>
      decryptBytes(vera, Buffer.concat([key.raw, packet(18, body.subarray(0, head), ...parts)]));
    expect((await open(first, second, rest)).content.length).toBe(600_000);
    for (const parts of [
      [second, first, rest],
      [first, second, rest.subarray(-16)],
    ])
      expect((await failureOf(open(...parts))).message).toMatch(/integrity check failed/);
  });

  test('plaintext beside a message does not pass for its content', async () => {
    for (const message of [await encryptBytes(alice, 'real'), await signBytes(alice, 'real')]) {
      expect((await refusal(Buffer.concat([message, literal('forged')]))).message).toMatch(
        /more data follows/,
      );
      expect((await refusal(Buffer.concat([literal('forged'), message]))).message).toMatch(
        /more data follows/,
      );
    }
    const [recipient] = splitPackets(await encryptBytes(alice, 'real'));
    expect((await refusal(Buffer.concat([recipient.raw, literal('forged')]))).message).toMatch(
      /not encrypted/,
    );
  });

  test('a stripped signature is noticed, and the unsigned format octet cannot alter signed bytes', async () => {
    const [announcement, , signature] = splitPackets(await signBytes(alice, 'a\r\nb'));
    expect((await refusal(Buffer.concat([announcement.raw, literal('a\r\nb')]))).message).toMatch(
      /signature .* is missing/,
    );
    const relabelled = Buffer.concat([announcement.raw, literal('a\r\nb', '', 't'), signature.raw]);
    expect((await decryptBytes(alice, relabelled)).content.toString()).toBe('a\r\nb');
  });

  test('random packets give a clear error or a result, in reading and in listing', () => {
    const anyPacket = fc.tuple(
      fc.constantFrom(1, 2, 3, 4, 8, 9, 10, 11, 18, 20, 21, 60),
      fc.nat(6),
      fc.uint8Array({ maxLength: 60, size: 'max' }),
    );
    return fc.assert(
      fc.asyncProperty(fc.array(anyPacket, { maxLength: 4 }), async (parts) => {
        const bytes = Buffer.concat(parts.map(([tag, first, body]) => packet(tag, [first], [...body])));
        const list = async () => {
          for await (const { name } of listPackets(alice, chain(bytes), { subject: 'it', decrypt: false }))
            expect(name).toBeTruthy();
        };
        for (const work of [() => decryptBytes(alice, bytes, { allowUnprotected: true }), list])
          await work().catch((error) => expect(error.name, error.stack).toBe('KeygroveError'));
      }),
      { seed: 5, numRuns: 600 },
    );
  });
});

describe('limits', () => {
  const sizeOf = async (bytes: Buffer, options = {}) => {
    let size = 0;
    for await (const chunk of openMessage(alice, await Incoming.open(chain(bytes)), 'it', options).content)
      size += chunk.length;
    return size;
  };

  test('one layer of deflate always passes, and two cannot multiply', async () => {
    const once = compressed(literal(Buffer.alloc(300 * 2 ** 20)));
    expect(await sizeOf(once)).toBe(300 * 2 ** 20);
    expect(await failureOf(sizeOf(compressed(once)))).toMatchObject({
      code: 'limit',
      message: expect.stringMatching(/unpacks to more than 25\d MiB/),
    });
  });

  test('--max-output takes the place of the limit, for bzip2 too', async () => {
    const bomb = packet(
      Tag.compressed,
      [3],
      execFileSync('bzip2', { input: literal(Buffer.alloc(3_000_000)) }),
    );
    expect(await sizeOf(bomb)).toBe(3_000_000);
    expect((await failureOf(sizeOf(bomb, { maxOutput: 2 ** 20 }))).code).toBe('limit');
  });

  test('nesting ends at eight layers', async () => {
    const nested = (depth: number) =>
      Array.from({ length: depth }).reduce<Buffer>(compressed, literal('core'));
    expect((await decryptBytes(alice, nested(8))).content.toString()).toBe('core');
    expect((await refusal(nested(9))).message).toMatch(/more than 8 layers/);
  });

  test('floods of packets, parts and signatures are refused', async () => {
    const [announcement] = splitPackets(await signBytes(alice, 'x'));
    const floods = [
      Buffer.alloc(2_000_000, packet(Tag.padding)),
      Buffer.concat([Buffer.of(0xcb), Buffer.alloc(2_000_000, Buffer.of(0xe0, 0x62))]),
      joinPackets(Array(65).fill(announcement)),
    ];
    for (const flood of floods) expect((await refusal(compressed(flood))).code).toBe('limit');
  });

  test.for([
    [1, 22],
    [9, 21],
    [255, 31],
  ])('%i Argon2 passes over 2^%i KiB are refused before any question', async ([passes, exponent]) => {
    const context = await testContext();
    const message = Buffer.concat([
      packet(3, [4, 9, 4], randomBytes(16), [passes, 4, exponent]),
      packet(18, [1], randomBytes(60)),
    ]);
    expect(await failureOf(decryptBytes(context, message))).toMatchObject({
      code: 'limit',
      message: expect.stringMatching(/Argon2/),
    });
    expect(context.prompts).toEqual([]);
  });

  test('Argon2 can be cancelled', async () => {
    const controller = new AbortController();
    const context = await testContext({ answer: () => (setImmediate(() => controller.abort()), 'x') });
    const message = Buffer.concat([
      packet(3, [4, 9, 4], randomBytes(16), [255, 1, 16]),
      packet(18, [1], randomBytes(60)),
    ]);
    expect((await failureOf(decryptBytes({ ...context, signal: controller.signal }, message))).code).toBe(
      'cancelled',
    );
  });
});

describe('signatures', () => {
  /** As PGP 2 wrote it: the signature stands before the data. */
  async function signedWith(request: Partial<SignatureRequest>) {
    const pending = beginSignature(await secretOf(alice, alice.fingerprint), {
      type: 0,
      created: alice.now(),
      ...request,
    });
    pending.update(Buffer.from('data'));
    return Buffer.concat([(await pending.finish()).raw, literal('data')]);
  }
  const verdictOn = async (message: Buffer, context = alice) =>
    (await decryptBytes(context, message)).report.signatures[0];

  test('a good one names the signer, with validity and nest level', async () => {
    const message = await signedWith({});
    const signer = { fingerprint: alice.fingerprint, userId: 'Alice <alice@example.org>' };
    expect(await verdictOn(message)).toMatchObject({
      status: 'good',
      holds: true,
      remarks: [],
      signer: { ...signer, validity: 'ultimate', nestLevel: 0 },
    });
    expect(await verdictOn(message, vera)).toMatchObject({
      status: 'good',
      remarks: [expect.stringMatching(/not valid/)],
      signer: { ...signer, validity: 'unknown', nestLevel: null },
    });
    expect(await verdictOn(message, await homeOf('Stranger'))).toMatchObject({
      status: 'unknown-signer',
      holds: false,
      issuer: alice.fingerprint,
      signer: null,
    });
  });

  test("a sender's clock may be a few minutes fast, for the key too", async () => {
    const slow = { ...vera, now: () => alice.now() - 600 };
    expect(await verdictOn(await signedWith({}), slow)).toMatchObject({
      status: 'good',
      remarks: [expect.stringMatching(/not valid/)],
    });
    expect(
      (
        await decryptBytes(alice, await encryptBytes(slow, 'hi', { recipients: ['alice'] }))
      ).content.toString(),
    ).toBe('hi');
    expect(await verdictOn(await signedWith({ created: alice.now() + 86_400 }))).toMatchObject({
      status: 'unverifiable',
      holds: false,
      remarks: [expect.stringMatching(/dated in the future/)],
    });
  });

  test('an expired one, and one with an unknown critical part, do not hold', async () => {
    const expiring = await signedWith({ subpackets: [secondsSubpacket(Sub.signatureLifetime, 3600)] });
    expect((await verdictOn(expiring)).status).toBe('good');
    expect(await verdictOn(expiring, { ...alice, now: () => alice.now() + 7200 })).toMatchObject({
      status: 'expired-signature',
      holds: false,
    });
    const critical = await signedWith({ subpackets: [{ type: 99, critical: true, body: Buffer.of(1) }] });
    expect(await verdictOn(critical)).toMatchObject({ status: 'unverifiable', holds: false });
  });

  test.for([
    '',
    '\n',
    'a',
    'a\n',
    'a\n\n',
    '\n\na \t\n-b\n',
    '-\n- \n-----BEGIN PGP SIGNATURE-----\n',
    'Hash: SHA1\n\nx\n',
  ])('the clear text %j comes back', async (text) => {
    const trimmed = text.replace(/[ \t]+$/gm, '');
    const roundTrip = async (home: typeof alice) =>
      (await decryptBytes(home, await signBytes(home, text, { form: 'clear' }))).content.toString();
    expect(await roundTrip(vera)).toBe(trimmed);
    expect(await roundTrip(alice)).toBe(trimmed.replace(/\n?$/, '\n').replace(/^(a\n\n)\n/, '$1'));
  });

  test('a clear text too large for memory streams, and binary data is refused', async () => {
    const text = Buffer.alloc(9 * 2 ** 20, `${'line '.repeat(102)}x\n`);
    expect(
      (await decryptBytes(alice, await signBytes(alice, text, { form: 'clear' }))).content.equals(text),
    ).toBe(true);
    expect((await failureOf(signBytes(alice, Buffer.of(1, 2, 0, 4), { form: 'clear' }))).message).toMatch(
      /not text/,
    );
  });
});

describe('passphrases', () => {
  test('one typed in Latin-1 or in the other normal form opens the message', async () => {
    const context = await testContext({ answer: () => 'Grüße' });
    for (const spelling of [Buffer.from('Grüße', 'latin1'), Buffer.from('Grüße'.normalize('NFD'))]) {
      const data = await collect(
        encryptProtected(cipherOf(9), createHash('sha256').update(spelling).digest(), chain(literal('hi'))),
      );
      const message = Buffer.concat([packet(3, [4, 9, 0, 8]), packet(18, data)]);
      expect((await decryptBytes(context, message)).content.toString()).toBe('hi');
    }
  });

  test('a batch is asked once, and a wrong one three times', async () => {
    const key = randomBytes(32);
    const data = await collect(encryptProtected(cipherOf(9), key, chain(literal('hi'))));
    const message = Buffer.concat([
      (await sealForPassphrase(cipherOf(9), key, 'right')).raw,
      packet(18, data),
    ]);
    const [knowing, guessing] = [
      await testContext({ answer: () => 'right' }),
      await testContext({ answer: () => 'wrong' }),
    ];
    const passphrases = new Set<string>();
    for (const _ of [1, 2]) await decryptBytes(knowing, message, { passphrases });
    expect((await failureOf(decryptBytes(guessing, message))).code).toBe('bad-passphrase');
    expect([knowing.prompts.length, guessing.prompts.length]).toEqual([1, 3]);
  });
});
