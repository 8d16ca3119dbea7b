import fc from 'fast-check';
import { beforeAll, expect, test } from 'vitest';
import { Moment } from '../../../electron/core/base/time';
import { evaluateCertificate } from '../../../electron/core/certificates/evaluate';
import { selfFacts } from '../../../electron/core/certificates/self-facts';
import { readKeyringBytes } from '../../../electron/core/intake/read-keyring';
import {
  extendCertificate,
  mergeCertificates,
  packetsOf,
  serializeCertificate,
  serializeSecretKey,
} from '../../../electron/core/pgp/certificate';
import { joinPackets, makePacket, splitPackets } from '../../../electron/core/pgp/packets';
import { parseKeyring } from '../../../electron/core/pgp/parse-keyring';
import { toFailure } from '../../../shared/errors';
import { START, TestKey } from '../../support/web';

const SETTINGS = { seed: 9580, numRuns: Number(process.env.FUZZ_RUNS ?? 1000) };
let keys: TestKey[];
let keyring: Buffer;

beforeAll(async () => {
  keys = [
    await TestKey.make(['a', 'b']),
    await TestKey.make('c', { algorithm: 'nistp256' }),
    await TestKey.make('d', { version: 6 }),
  ];
  await keys[1].certify(keys[0]);
  const secret = serializeSecretKey(
    keys[1].certificate,
    new Map([[keys[1].fingerprint, keys[1].secret.packet]]),
  );
  keyring = Buffer.concat([keys[0].bytes, secret, keys[2].bytes]);
});

const edits = fc.array(
  fc.record({ at: fc.nat(), remove: fc.nat(3), insert: fc.uint8Array({ maxLength: 3 }) }),
  { minLength: 1, maxLength: 4 },
);

test('a damaged keyring gives keys or a clear error, and no user ID that was not signed', async () => {
  const property = fc.asyncProperty(edits, async (changes) => {
    const bytes = changes.reduce((data, { at, remove, insert }) => {
      const offset = at % data.length;
      return Buffer.concat([data.subarray(0, offset), insert, data.subarray(offset + remove)]);
    }, keyring);
    let parsed;
    try {
      parsed = readKeyringBytes(bytes);
    } catch (error) {
      expect(toFailure(error).code).toBe('malformed');
      return;
    }
    for (const { certificate } of parsed.keys) {
      const { userIds } = evaluateCertificate(await selfFacts(certificate), new Moment(START));
      for (const { facts } of userIds) expect(['a', 'b', 'c', 'd']).toContain(facts.text);
      // What we would store reads back the same.
      const stored = serializeCertificate(certificate);
      expect(parseKeyring(stored).keys.map((key) => serializeCertificate(key.certificate))).toEqual([stored]);
    }
  });
  await fc.assert(property, SETTINGS);
});

test('arbitrary bytes never crash the packet splitter', () => {
  const property = fc.property(fc.uint8Array({ maxLength: 200 }), (array) => {
    const bytes = Buffer.from(array.map((byte, index) => (index === 0 ? byte | 0x80 : byte)));
    expect(parseKeyring(bytes).problems.every((problem) => !/undefined|range/i.test(problem))).toBe(true);
    let packets;
    try {
      packets = splitPackets(bytes);
    } catch (error) {
      expect(toFailure(error).code).toBe('malformed');
      return;
    }
    expect(joinPackets(packets)).toEqual(bytes);
  });
  fc.assert(property, SETTINGS);
});

test('damage inside one key never costs the keys after it', () => {
  const last = keys[2].bytes;
  for (let offset = 0; offset < keys[0].bytes.length; offset++) {
    for (const damage of [0x00, 0xff]) {
      const bytes = Buffer.concat([keys[0].bytes, keys[1].bytes, last]);
      bytes[offset] = damage;
      const found = parseKeyring(bytes).keys.map(({ certificate }) => certificate.fingerprint);
      expect(found, `byte ${offset} set to ${damage}`).toEqual(
        expect.arrayContaining([keys[1].fingerprint, keys[2].fingerprint]),
      );
    }
  }
});

test('merging keeps every packet once, unknown ones too, in any order', () => {
  const extras = fc.array(fc.tuple(fc.constantFrom(2, 60), fc.uint8Array({ maxLength: 12, max: 1 })), {
    maxLength: 6,
  });
  const withExtras = (packets: [number, Uint8Array][]) =>
    extendCertificate(keys[0].certificate, {
      direct: packets.map(([tag, body]) => makePacket(tag, Buffer.from(body))),
    });
  const contents = (...certificates) => certificates.flatMap(packetsOf).map(({ raw }) => raw.toString('hex'));
  const property = fc.property(extras, extras, (left, right) => {
    const [a, b] = [withExtras(left), withExtras(right)];
    const union = [...new Set(contents(a, b))].sort();
    expect(contents(mergeCertificates(a, b)).sort()).toEqual(union);
    expect(contents(mergeCertificates(b, a)).sort()).toEqual(union);
  });
  fc.assert(property, SETTINGS);
});
