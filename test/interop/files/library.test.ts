// gpg 2.2 and sqop know no AEAD and no version 5 or 6 keys, so OpenPGP.js is the peer for those.
import { randomBytes } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { serializeSecretKey } from '../../../electron/core/pgp/certificate';
import { type Library, loadLibrary } from '../../../electron/core/pgp/library';
import { testContext } from '../../support/context';
import { decryptBytes, encryptBytes, importBytes, signBytes } from '../../support/files/core';
import { homeOf, packet } from '../../support/files/packets';
import { CORPUS, hasCorpus } from '../../support/temp';

const DATA = randomBytes(2 ** 18 + 1000);
let library: Library;
let vera: Awaited<ReturnType<typeof homeOf>>;

const keyOf = ({ keyring }, fingerprint: string) =>
  library.readPrivateKey({
    binaryKey: serializeSecretKey(keyring.certificate(fingerprint), keyring.secrets(fingerprint)),
  });

/** The library gives bytes, or a stream of its own kind. */
async function bytesOf(written) {
  if (written instanceof Uint8Array) return Buffer.from(written);
  const [reader, parts] = [written.getReader(), []];
  for (let step = await reader.read(); !step.done; step = await reader.read()) parts.push(step.value);
  return Buffer.concat(parts);
}

async function expectBothWays(home, key: Awaited<ReturnType<typeof keyOf>>) {
  const ours = await library.readMessage({ binaryMessage: await encryptBytes(home, DATA, { signers: [] }) });
  const opened = await library.decrypt({
    message: ours,
    decryptionKeys: key,
    verificationKeys: key,
    expectSigned: true,
    format: 'binary',
  });
  expect(DATA.equals(opened.data)).toBe(true);
  const message = await library.createMessage({ binary: DATA });
  const theirs = await library.encrypt({ message, encryptionKeys: key, signingKeys: key });
  const { content, report } = await decryptBytes(home, Buffer.from(theirs));
  expect([content.equals(DATA), report.signatures[0].status]).toEqual([true, 'good']);
}

beforeAll(async () => {
  [library, vera] = [await loadLibrary(), await homeOf('Vera', { v6: true })];
});

test('version 6 messages and clear text go both ways', async () => {
  const key = await keyOf(vera, vera.fingerprint);
  await expectBothWays(vera, key);
  const text = '-one\ntwo\n';
  const message = await library.readCleartextMessage({
    cleartextMessage: (await signBytes(vera, text, { form: 'clear' })).toString(),
  });
  expect((await library.verify({ message, verificationKeys: key, expectSigned: true })).data).toBe(text);
});

test.skipIf(!hasCorpus)('version 5 messages go both ways', async () => {
  const [home, armoredKey] = [
    await testContext(),
    readFileSync(join(CORPUS, 'gnupg/samplekeys/v5-sample-1-sec.asc'), 'utf8'),
  ];
  await importBytes(home, armoredKey);
  await expectBothWays(home, await library.readPrivateKey({ armoredKey }));
});

test.for([
  [18, 1],
  [18, 2],
  [18, 3],
  [20, 1],
  [20, 2],
])('packet %i with AEAD mode %i is read across chunks', async ([tag, aeadAlgorithm]) => {
  const { AEADEncryptedDataPacket, SymEncryptedIntegrityProtectedDataPacket, SymEncryptedSessionKeyPacket } =
    library;
  const config = { ...library.config, aeadChunkSizeByte: 4, s2kIterationCountByte: 0 };
  const context = await testContext({ answer: () => 'x' });
  // The second length fills its last chunk exactly.
  for (const data of [DATA.subarray(0, 5000), DATA.subarray(0, 3072 - 9)]) {
    const [sessionKey, { packets }] = [randomBytes(32), await library.createMessage({ binary: data })];
    const sealed: Record<string, Function> =
      tag === 20
        ? new AEADEncryptedDataPacket()
        : Object.assign(new SymEncryptedIntegrityProtectedDataPacket(), { version: 2 });
    await Object.assign(sealed, { aeadAlgorithm, packets }).encrypt(9, sessionKey, config);
    const envelope: Record<string, Function> = new SymEncryptedSessionKeyPacket();
    await Object.assign(envelope, {
      version: tag === 20 ? 5 : 6,
      aeadAlgorithm,
      sessionKey,
      sessionKeyAlgorithm: 9,
    }).encrypt('x', config);
    const framed = await Promise.all(
      [
        [3, envelope],
        [tag, sealed],
      ].map(async ([type, each]) => packet(type, await bytesOf(each.write()))),
    );
    expect((await decryptBytes(context, Buffer.concat(framed))).content.equals(data)).toBe(true);
  }
});
