import { createCipheriv, randomBytes } from 'node:crypto';
import { inflateRawSync, inflateSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { ocb, openEax } from '../../../electron/core/pgp/message/aead-modes';
import { Cfb } from '../../../electron/core/pgp/message/cfb';
import { chain, ChunkReader, collect, withoutTail } from '../../../electron/core/pgp/message/chunks';
import { cipherOf } from '../../../electron/core/pgp/message/ciphers';
import { compress } from '../../../electron/core/pgp/message/compression';
import { LineEnds } from '../../../electron/core/pgp/message/line-ends';
import { readPackets, writePacket } from '../../../electron/core/pgp/message/packet-stream';
import { splitPackets } from '../../../electron/core/pgp/packets';

const SEEDED = { seed: 5, numRuns: 150 };
const bytes = (minLength: number, maxLength = minLength) =>
  fc.uint8Array({ minLength, maxLength, size: 'max' }).map((array) => Buffer.from(array));
const pieces = fc.array(bytes(0, 100), { maxLength: 8 });
const aes = fc.constantFrom(7, 8, 9).map(cipherOf);

test("CFB agrees with the runtime's own, however the input is split", () =>
  fc.assert(
    fc.asyncProperty(aes, bytes(32), pieces, async (cipher, longKey, parts) => {
      const key = longKey.subarray(0, cipher.keyBytes);
      const plain = Buffer.concat(parts);
      const expected = createCipheriv(`${cipher.native}-cfb`, key, Buffer.alloc(16)).update(plain);
      const [encryptor, decryptor] = [Cfb.encryptor(cipher, key), await Cfb.decryptor(cipher, key)];
      const sealed = [...parts.map((part) => encryptor.update(part)), encryptor.final()];
      expect(Buffer.concat(sealed)).toEqual(expected);
      const cut = parts[0]?.length ?? 0;
      const opened = [decryptor.update(expected.subarray(0, cut)), decryptor.final(expected.subarray(cut))];
      expect(Buffer.concat(opened)).toEqual(plain);
    }),
    SEEDED,
  ));

test("OCB agrees with OpenSSL's in both directions", () => {
  const agrees = (cipher, longKey: Buffer, nonce: Buffer, associated: Buffer, parts: Buffer[]) => {
    const input = { cipher, key: longKey.subarray(0, cipher.keyBytes), nonce, associated };
    const native = createCipheriv(`${cipher.native}-ocb` as 'aes-128-ocb', input.key, nonce, {
      authTagLength: 16,
    });
    const sealed = Buffer.concat([native.setAAD(associated).update(Buffer.concat(parts)), native.final()]);
    const run = (opening: boolean, data: Buffer[]) => {
      const mode = ocb(input, opening);
      const start = data.map(mode.update);
      const { rest, tag } = mode.finish();
      return [Buffer.concat([...start, rest]).toString('hex'), tag];
    };
    expect(run(false, parts)).toEqual([sealed.toString('hex'), native.getAuthTag()]);
    expect(run(true, [sealed])).toEqual([Buffer.concat(parts).toString('hex'), native.getAuthTag()]);
  };
  fc.assert(fc.property(aes, bytes(32), bytes(15), bytes(0, 40), pieces, agrees), SEEDED);
  agrees(cipherOf(9), randomBytes(32), randomBytes(15), randomBytes(5), [randomBytes(300_001)]);
});

test("EAX opens what the library's EAX seals, at every length around a block", async () => {
  const { SymEncryptedSessionKeyPacket, config, enums } = await import('openpgp');
  for (let length = 0; length < 50; length++) {
    const sessionKey = randomBytes(length);
    const sealing = Object.assign(new SymEncryptedSessionKeyPacket(), {
      version: 5,
      aeadAlgorithm: enums.aead.eax,
      sessionKeyAlgorithm: 9,
      sessionKey,
    });
    await sealing.encrypt('x', { ...config, s2kIterationCountByte: 0 });
    const key = Buffer.from(await sealing.s2k.produceKey('x', 32));
    const mode = openEax({
      cipher: cipherOf(9),
      key,
      nonce: Buffer.from(sealing.iv),
      associated: Buffer.of(0xc3, 5, 9, 1),
    });
    const sealed = Buffer.from(sealing.encrypted);
    const parts = [sealed.subarray(0, length >> 1), sealed.subarray(length >> 1, length)];
    expect([Buffer.concat(parts.map(mode.update)), mode.finish().tag]).toEqual([
      sessionKey,
      sealed.subarray(length),
    ]);
  }
});

test('a tail is held back, and line ends are rewritten, however the input is split', () =>
  fc.assert(
    fc.asyncProperty(fc.array(fc.stringMatching(/^[a\r\n]{0,9}$/)), fc.nat(20), async (texts, length) => {
      const [parts, whole] = [texts.map((text) => Buffer.from(text)), texts.join('')];
      const ends = new LineEnds('\r\n');
      expect(Buffer.concat([...parts.map((part) => ends.update(part)), ends.final()]).toString()).toBe(
        whole.replace(/\r?\n/g, '\r\n'),
      );
      const tail = Buffer.alloc(Math.min(length, whole.length));
      expect([(await collect(withoutTail(chain(...parts), tail))).toString(), tail.toString()].join('')).toBe(
        whole,
      );
    }),
    SEEDED,
  ));

test.for([0, 191, 192, 8384, 2 ** 18 - 1, 2 ** 18, 2 ** 18 + 1, 2 ** 19])(
  'a packet of %i bytes is framed',
  async (length) => {
    const body = randomBytes(length);
    const framed = await collect(writePacket(11, chain(body)));
    expect(splitPackets(framed).map((packet) => packet.body.equals(body))).toEqual([true]);
    const bodies = [];
    for await (const packet of readPackets(new ChunkReader(chain(framed))))
      bodies.push((await collect(packet.body)).equals(body));
    expect(bodies).toEqual([true]);
  },
);

test('compression gives one stream that zlib reads, and stores the segments that do not shrink', async () => {
  const data = Buffer.concat([
    Buffer.alloc(2 ** 20, 'text '),
    randomBytes(2 ** 21),
    Buffer.alloc(2 ** 21 + 5, 0xff),
  ]);
  for (const [algorithm, inflate] of [
    [1, inflateRawSync],
    [2, inflateSync],
  ] as const) {
    const body = await collect(compress(algorithm, new ChunkReader(chain(data))));
    expect(inflate(body.subarray(1)).equals(data)).toBe(true);
    expect(body.length).toBeLessThan(2 ** 21 + 10_000);
  }
});
