import { generateKeyPairSync } from 'node:crypto';
import fc from 'fast-check';
import { expect, test, vi } from 'vitest';
import { purposeOf } from '../../../electron/core/agent/ssh/purpose';
import { parseSshRequest } from '../../../electron/core/agent/ssh/requests';
import { SshAgent } from '../../../electron/core/agent/ssh/server';
import { secretKeyFromJwk } from '../../../electron/core/key-files/material';
import { requireSshBlob, writeSshPrivateKey } from '../../../electron/core/key-files/ssh-wire';
import { addLooseKey } from '../../../electron/core/loose/add';
import { sshStrings } from '../../../electron/core/pgp/ssh-public-key';
import { toFailure, toResult } from '../../../shared/errors';
import { signRequest, userContext } from '../../support/agent';
import { damaged, feed, fuzzSettings } from '../../support/agent-fuzz';
import { tempFolder } from '../../support/temp';

const keys = [
  generateKeyPairSync('ed25519'),
  generateKeyPairSync('ec', { namedCurve: 'P-256' }),
  generateKeyPairSync('rsa', { modulusLength: 1024 }),
].map(({ privateKey }) => secretKeyFromJwk(privateKey.export({ format: 'jwk' })));

const message = (type: number, ...parts: Buffer[]) => Buffer.concat([Buffer.of(type), ...parts]);
const blobs = keys.map(({ key }) => requireSshBlob(key));
const READING = [
  message(11),
  ...blobs.map((blob) => signRequest(blob, 'SSHSIG\0\0\0\x03git', 2)),
  message(27, sshStrings('session-bind@openssh.com', blobs[0], 'session', 'signature'), Buffer.of(0)),
];
const CHANGING = [
  ...keys.map((key) =>
    message(25, writeSshPrivateKey(key), sshStrings('comment'), Buffer.of(1, 0, 0, 0, 9, 2)),
  ),
  message(18, sshStrings(blobs[0])),
  message(22, sshStrings('password')),
];

test('the samples are sound', () => {
  const types = [...READING, ...CHANGING].map((sample) => parseSshRequest(sample).type);
  expect(types.join(' ')).toBe('list sign sign sign bind add add add remove lock');
});

test('a damaged request is read, or refused with a cause', () => {
  const messages = fc.oneof(
    damaged([...READING, ...CHANGING]),
    fc.uint8Array().map((bytes) => Buffer.from(bytes)),
  );
  fc.assert(
    fc.property(messages, (bytes) => {
      expect(purposeOf(bytes)).toMatch(/^(make|sign|log in)/);
      try {
        parseSshRequest(bytes);
      } catch (error) {
        expect(['malformed', 'unsupported']).toContain(toFailure(error).code);
      }
    }),
    fuzzSettings(5),
  );
});

test('the server answers a damaged stream in whole messages, or hangs up', async () => {
  // The agent reads known_hosts.
  vi.stubEnv('HOME', tempFolder());
  const { context, notices } = await userContext();
  for (const key of keys) await addLooseKey(context, { key });
  const streams = damaged([sshStrings(...READING), ...READING.map((sample) => sshStrings(sample))]);
  let signatures = 0;
  await fc.assert(
    fc.asyncProperty(streams, fc.integer({ min: 1, max: 300 }), async (bytes, step) => {
      const agent = new SshAgent(context, () => undefined);
      let rest = await feed(
        async (connection) => {
          const ending = await toResult(() => agent.serve(connection));
          if ('error' in ending) expect(['malformed', 'limit']).toContain(ending.error.code);
        },
        bytes,
        step,
      );
      for (; rest.length > 0; rest = rest.subarray(4 + rest.readUInt32BE(0))) {
        expect(rest.length).toBeGreaterThanOrEqual(4 + rest.readUInt32BE(0));
        expect([5, 6, 12, 14]).toContain(rest[4]);
        if (rest[4] === 14) signatures++;
      }
    }),
    fuzzSettings(0.5),
  );
  expect(signatures).toBeGreaterThan(0);
  expect(notices.filter((notice) => !notice.message.includes('did not take a key'))).toEqual([]);
});
