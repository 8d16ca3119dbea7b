import { createPrivateKey } from 'node:crypto';
import fc from 'fast-check';
import { beforeAll, expect, test } from 'vitest';
import { formatSpec, parseSpec, parseTarget } from '../../../electron/core/exchange/spec';
import { secretKeyFromJwk } from '../../../electron/core/key-files/material';
import { readKeyFile } from '../../../electron/core/key-files/read';
import { writePrivateKeyFile, writePublicKeyFile } from '../../../electron/core/key-files/write';
import { KeygroveError } from '../../../shared/errors';
import { PUBLIC_FORMATS } from '../../../shared/key-formats';

const RUNS = { seed: 20, numRuns: Number(process.env.FUZZ_RUNS ?? 1000) };
const samples: string[] = [];

beforeAll(async () => {
  const scalar = '5a'.repeat(32);
  const ed25519 = createPrivateKey({
    key: Buffer.from(`302e020100300506032b657004220420${scalar}`, 'hex'),
    format: 'der',
    type: 'pkcs8',
  });
  const ecdsa = createPrivateKey({
    key: Buffer.from(`30310201010420${scalar}a00a06082a8648ce3d030107`, 'hex'),
    format: 'der',
    type: 'sec1',
  });
  const [p, q] = [2n ** 521n - 1n, 2n ** 607n - 1n];
  const inverse = (a: bigint, m: bigint): bigint => (a % m === 1n ? 1n : m - (inverse(m % a, a) * m) / a);
  const field = (n: bigint) =>
    Buffer.from(n.toString(16).replace(/^.(..)*$/, '0$&'), 'hex').toString('base64url');
  const rsa = {
    kty: 'RSA',
    n: field(p * q),
    e: 'AQAB',
    d: field(inverse(65537n, (p - 1n) * (q - 1n))),
    p: field(p),
    q: field(q),
    qi: field(inverse(q % p, p)),
  };
  const plain = { comment: 'me', passphrase: '' };
  for (const [jwk, format] of [
    [ed25519.export({ format: 'jwk' }), 'pkcs8'],
    [ecdsa.export({ format: 'jwk' }), 'sec1'],
    [rsa, 'pkcs1'],
  ] as const) {
    const key = secretKeyFromJwk(jwk);
    samples.push(...PUBLIC_FORMATS.map((one) => writePublicKeyFile(key.key, one, 'me')));
    samples.push(
      await writePrivateKeyFile(key, 'openssh', plain),
      await writePrivateKeyFile(key, format, plain),
    );
  }
  for (const type of ['pkcs8', 'sec1'] as const)
    samples.push(ecdsa.export({ format: 'pem', type, cipher: 'aes-128-cbc', passphrase: 'x' }).toString());
});

const edits = fc.array(fc.tuple(fc.nat(), fc.nat(3), fc.uint8Array({ maxLength: 3 })), {
  minLength: 1,
  maxLength: 4,
});

function edited(bytes: Buffer, changes: [number, number, Uint8Array][]) {
  return changes.reduce((result, [place, removed, added]) => {
    const at = place % (result.length + 1);
    return Buffer.concat([result.subarray(0, at), added, result.subarray(at + removed)]);
  }, bytes);
}

function editedInside(text: string, changes: [number, number, Uint8Array][]) {
  return Buffer.from(
    text.replace(/(?<=[\n ])[A-Za-z0-9+/]{40}[A-Za-z0-9+/=\n]*(?=\n-| )/, (data) =>
      edited(Buffer.from(data, 'base64'), changes).toString('base64'),
    ),
  );
}

test('a damaged key file gives keys or messages of ours, never a crash', () =>
  fc.assert(
    fc.asyncProperty(fc.nat(), edits, fc.boolean(), async (which, changes, isInside) => {
      const text = samples[which % samples.length];
      const { keys, problems } = readKeyFile(
        isInside ? editedInside(text, changes) : edited(Buffer.from(text), changes),
      );
      for (const problem of problems)
        expect(problem).toMatch(/^(Line \d+: )?(It is |Its |The .* is cut short)/);
      for (const { key, secret } of keys) {
        if (key)
          expect(
            readKeyFile(Buffer.from(writePublicKeyFile(key, 'openssh', null))).keys[0].key.fingerprint,
          ).toBe(key.fingerprint);
        await secret?.open('x').catch((error) => expect(error).toBeInstanceOf(KeygroveError));
      }
    }),
    RUNS,
  ));

test('reading stops at its limits, and says so', () => {
  const [line] = samples;
  expect(readKeyFile(Buffer.from('ssh-rsa AAAA\n'.repeat(500))).problems.slice(100)).toEqual([
    'Line 100: Reading stopped after 100 problems.',
  ]);
  const { keys, problems } = readKeyFile(Buffer.from(line + '\n'.repeat(100_000) + line));
  expect([keys.length, problems]).toEqual([
    1,
    ['Line 100000: Reading stopped at the limit of 100000 lines.'],
  ]);
});

test('the samples themselves are read', () => {
  expect(samples.map((text) => readKeyFile(Buffer.from(text)).keys.length)).toEqual(samples.map(() => 1));
});

const pieces = fc.constantFrom(
  '=',
  '/',
  '{',
  '}',
  ':',
  'ghost:',
  'orphan:',
  'fp:',
  'u:',
  'tor',
  'A B <a@example.org>',
  ' ',
  '\n',
  '"',
  'é',
  '-',
  `SHA256:${'a/'.repeat(21)}a`,
);
const words = fc.array(pieces, { maxLength: 8 }).map((parts) => parts.join(''));

test('any argument is a plain word, a refusal, or a target that spells it again', () =>
  fc.assert(
    fc.property(words, (word) => {
      let target;
      try {
        target = parseTarget(word);
      } catch (error) {
        expect(error).toBeInstanceOf(KeygroveError);
      }
      if (target?.kind === 'key') expect(`${target.name}=${target.path}`).toBe(word);
      if (target?.kind !== 'spec') return;
      expect(
        `${formatSpec(target.spec)}=${target.path}${target.command === null ? '' : `{${target.command}}`}`,
      ).toBe(word);
      expect(parseSpec(formatSpec(target.spec))).toEqual(target.spec);
    }),
    RUNS,
  ));

test.each([
  ['tor=a=b', { spec: { under: 'working-key', tag: 'tor' }, path: 'a=b', command: null }],
  [
    'orphan:tor=a{x "${file}" {y}}',
    { spec: { under: 'orphans', tag: 'tor' }, path: 'a', command: 'x "${file}" {y}' },
  ],
  [
    'ghost:a=b <a@example.org>/tor=d/e',
    { spec: { under: 'ghost', name: 'a=b <a@example.org>', tag: 'tor' }, path: 'd/e' },
  ],
  ['u:Alice/ssh-client=f', { spec: { under: 'master', name: 'u:Alice', tag: 'ssh-client' } }],
  ['u:Alice Archer=f', { kind: 'key', name: 'u:Alice Archer' }],
  [`SHA256:${'a/'.repeat(21)}a=f`, { kind: 'key', path: 'f' }],
])('%s', (word, target) => expect(parseTarget(word)).toMatchObject(target));
