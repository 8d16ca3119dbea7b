import { createCipheriv, randomBytes } from 'node:crypto';
import { inflateRawSync, inflateSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { beginSealing, modeOf, OCB, openSealed, type Sealer } from '../../../electron/core/crypto/aead';
import { decryptCfb, encryptCfb } from '../../../electron/core/crypto/cfb';
import { cipherOf } from '../../../electron/core/crypto/ciphers';
import { compress } from '../../../electron/core/message/compression';
import { readPackets, writePacket } from '../../../electron/core/message/packet-stream';
import { splitPackets } from '../../../electron/core/pgp/packets';
import { chain, ChunkReader, collect, withoutTail } from '../../../electron/core/streams/chunks';
import { LineEnds } from '../../../electron/core/streams/line-ends';

const SEEDED = { seed: 5, numRuns: 150 };

test.for([7, 8, 9])("the library's modes agree with the runtime's for cipher %i", async (id) => {
  const cipher = cipherOf(id);
  const withoutNative = { ...cipher, native: undefined };
  const [key, data] = [randomBytes(cipher.keyBytes), randomBytes(70_001)];
  const sealedByCfb = await collect(encryptCfb(cipher, key, chain(data)));
  const parts = chain(sealedByCfb.subarray(0, 7), sealedByCfb.subarray(7));
  expect((await collect(decryptCfb(withoutNative, key, parts))).equals(data)).toBe(true);

  const input = { cipher, key, nonce: randomBytes(15), associated: randomBytes(21) };
  const inLibrary = { ...input, cipher: withoutNative };
  const seal = async (sealer: Sealer) => Buffer.concat([sealer.update(data), await sealer.seal()]);
  const sealed = await seal(beginSealing(modeOf(OCB), input));
  expect((await seal(beginSealing(modeOf(OCB), inLibrary))).equals(sealed)).toBe(true);
  expect((await openSealed(modeOf(OCB), inLibrary, sealed)).equals(data)).toBe(true);
  sealed[5] ^= 1;
  expect(await openSealed(modeOf(OCB), inLibrary, sealed)).toBeNull();
});

test.for([2 ** 21 - 1, 2 ** 21, 5 * 2 ** 20 + 3])(
  'CFB over %i bytes is the same in segments, also for two streams at once',
  async (length) => {
    const data = randomBytes(length);
    const agrees = async (key: Buffer) => {
      const expected = createCipheriv('aes-256-cfb', key, Buffer.alloc(16)).update(data);
      const sealed = await collect(
        encryptCfb(cipherOf(9), key, chain(data.subarray(0, 5), data.subarray(5))),
      );
      return (
        sealed.equals(expected) && (await collect(decryptCfb(cipherOf(9), key, chain(expected)))).equals(data)
      );
    };
    expect(await Promise.all([randomBytes(32), randomBytes(32)].map(agrees))).toEqual([true, true]);
  },
);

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
