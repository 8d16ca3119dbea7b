import { describe, expect, test } from 'vitest';
import {
  changeTrustSettings,
  parseOwnertrust,
  setOwnertrust,
  setTofuPolicy,
} from '../../../electron/core/keyring/ownertrust';
import { survey } from '../../../electron/core/keyring/survey';
import { trustDocument } from '../../../electron/core/trust/database';
import type { TrustGraph } from '../../../electron/core/trust/graph';
import { matchesScope, scopeForDomain } from '../../../electron/core/trust/scope';
import { computeValidity } from '../../../electron/core/trust/validity';
import { explainValidity, tofuState } from '../../../electron/core/trust/validity-reason';
import { Cli } from '../../support/cli';
import { importBytes, testContext } from '../../support/context';
import { tempFile } from '../../support/temp';
import { keyringOf, TestKey } from '../../support/web';

/** "a>b" certifies, "a>b/2" is a trust signature of depth 2, and keys in `dead` have expired. */
function validityOf(edges: string, settings: object, dead = '') {
  const parsed = edges.split(' ').map((edge) => edge.split(/[>/]/));
  const graph: TrustGraph = new Map(
    parsed
      .flatMap(([a, b]) => [a, b])
      .map((name) => {
        const incoming = parsed.filter(([, target]) => target === name);
        const toEdge = ([issuer, , depth]) => ({
          issuer,
          created: 0,
          trust: depth ? { depth: Number(depth), amount: 120 } : undefined,
        });
        return [
          name,
          { live: !dead.includes(name), users: [{ text: name, live: true, edges: incoming.map(toEdge) }] },
        ];
      }),
  );
  const validity = computeValidity(graph, trustDocument.schema.parse(settings));
  return Object.fromEntries([...graph.keys()].map((name) => [name, validity.levelOf(name, 0)]));
}

describe('validity on described graphs', () => {
  const marginals = { u: 'ultimate', a: 'marginal', b: 'marginal', c: 'marginal' };

  test('three marginal signers make a key valid, and two do not', () => {
    const edges = 'u>a u>b u>c a>x b>x c>x a>y b>y';
    expect(validityOf(edges, { ownertrust: marginals })).toMatchObject({ x: 'full', y: 'marginal' });
    expect(validityOf(edges, { ownertrust: marginals, marginalsNeeded: 2 }).y).toBe('full');
    expect(validityOf(edges, { ownertrust: marginals }, 'c')).toMatchObject({ c: 'unknown', x: 'marginal' });
  });

  test('ownertrust counts only on a key that is valid itself, within the depth', () => {
    const ownertrust = { u: 'ultimate', a: 'full', b: 'full', z: 'full' };
    expect(validityOf('u>a a>b b>c z>y', { ownertrust, maxCertDepth: 2 })).toMatchObject({
      b: 'full',
      c: 'unknown',
      y: 'unknown',
    });
  });

  test('a trust signature hands on no more depth than it was given, and none in the classic model', () => {
    const [edges, ownertrust] = ['u>a/2 a>b/9 b>c/9 c>d', { u: 'ultimate' }];
    expect(validityOf(edges, { ownertrust })).toMatchObject({ c: 'full', d: 'unknown' });
    expect(validityOf(edges, { ownertrust, model: 'classic' })).toMatchObject({ a: 'full', b: 'unknown' });
  });

  test('an expired key validates nothing, even an ultimately trusted one', () => {
    expect(validityOf('u>a', { ownertrust: { u: 'ultimate' } }, 'u')).toEqual({ u: 'unknown', a: 'unknown' });
  });

  test('the always model stops at expired keys', () => {
    expect(validityOf('a>b', { model: 'always' }, 'b')).toEqual({ a: 'full', b: 'unknown' });
  });
});

test.each([
  ['A <a@example.org>', true],
  ['A <a@MAIL.Example.org>', true],
  ['A <a@notexample.org>', false],
  ['A <a@example.org.example.net>', false],
  ['<a@example.org> <a@example.net>', false],
  ['a@example.org', false],
])('the scope example.org covers %s: %s', (userId, covered) => {
  expect(matchesScope(scopeForDomain('example.org'), userId)).toBe(covered);
});

test('a verdict explains itself, and follows a change of trust at once', async () => {
  const [me, a, b, c, target] = await Promise.all(
    ['me', 'a', 'b', 'c', 'target'].map((name) => TestKey.make(name)),
  );
  for (const signer of [a, b, c]) await me.certify(signer).then(() => signer.certify(target));
  const context = await testContext();
  await importBytes(context, keyringOf([me, a, b, c, target]));
  const explain = () => explainValidity(survey(context), target.fingerprint, 'target');
  expect(explain().summary).toContain('No key is trusted ultimately');
  await setOwnertrust(context, [me.fingerprint], 'ultimate');
  await setOwnertrust(context, [a.fingerprint, b.fingerprint], 'marginal');
  expect(explain()).toMatchObject({
    validity: 'marginal',
    summary: '2 of 3 marginally trusted signers: a, b.',
  });
  expect(explain().signers[2]).toMatchObject({
    name: 'c',
    countsAs: null,
    note: expect.stringContaining('not said'),
  });
  const { undoToken } = await setOwnertrust(context, [c.fingerprint], 'full');
  expect(explain()).toMatchObject({
    validity: 'full',
    summary: expect.stringContaining('1 of 1 fully trusted signer: c.'),
  });
  await context.keyring.undo(undoToken);
  expect(explain().validity).toBe('marginal');
});

test('under tofu, a second key for an address suspends both until the user decides', async () => {
  const [first, second] = [
    await TestKey.make('Bob <bob@example.org>'),
    await TestKey.make('Robert <BOB@example.org>'),
  ];
  const context = await testContext();
  await changeTrustSettings(context, { model: 'tofu' });
  const levels = () =>
    [first, second].map(({ fingerprint }) => survey(context).validity.levelOf(fingerprint, 0));
  await importBytes(context, first.bytes);
  expect(levels()[0]).toBe('marginal');
  await importBytes(context, second.bytes);
  expect(levels()).toEqual(['unknown', 'unknown']);
  expect(tofuState(survey(context)).conflicts).toEqual([
    { address: 'bob@example.org', fingerprints: [first.fingerprint, second.fingerprint] },
  ]);
  expect(explainValidity(survey(context), first.fingerprint, 'Bob <bob@example.org>').summary).toContain(
    '2 keys claim bob@example.org',
  );
  await setTofuPolicy(context, [second.fingerprint], 'bad');
  expect(levels()).toEqual(['marginal', 'never']);
  expect(tofuState(survey(context)).conflicts).toEqual([]);
});

describe('ownertrust files', () => {
  const fingerprint = 'AB'.repeat(20);
  const text = `# A comment\n${fingerprint}:5:\n`;

  test.each([
    ['UTF-8 with a BOM', Buffer.from(`\ufeff${text}`)],
    ['UTF-16 with CRLF', Buffer.from(`\ufeff${text.replaceAll('\n', '\r\n')}`, 'utf16le')],
    ['UTF-16 big-endian', Buffer.from(`\ufeff${text}`, 'utf16le').swap16()],
    ['quoted in a mail', Buffer.from(text.replace(/^/gm, '> '))],
    ['lower case, spaced, without the last colon', Buffer.from(`\u00a0 ${'abab '.repeat(10)}: 5`)],
  ])('%s', (_, bytes) => {
    expect(parseOwnertrust(bytes)).toEqual({
      entries: [{ fingerprint, level: 'full', disabled: false }],
      skipped: [],
    });
  });

  test('a bad line is named, the rest is kept, and the run fails', async () => {
    const cli = new Cli();
    const { code, stderr } = await cli.run(['import-ownertrust', tempFile(`${text}${'CD'.repeat(20)}:9:\n`)]);
    expect([code, stderr]).toEqual([2, expect.stringContaining('Line 3: "9" is not an ownertrust value')]);
    expect((await cli.ok(['export-ownertrust'])).stdout).toMatch(new RegExp(`\n${fingerprint}:5:\n$`));
  });

  test('another kind of file is refused', () => {
    expect(() => parseOwnertrust(Buffer.from('Dear Bob,\n'))).toThrow('not an ownertrust file');
  });
});
