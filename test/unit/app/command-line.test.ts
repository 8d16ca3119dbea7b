import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { parseExpiry, parseTime } from '../../../electron/core/base/time';
import { findKeys } from '../../../electron/core/keyring/select';
import { Cli, CLI } from '../../support/cli';
import { run } from '../../support/run';
import { tempFile, tempFolder } from '../../support/temp';
import { keyringOf, TestKey } from '../../support/web';

const cli = new Cli();
const HOSTILE = 'Eve \x1b[2J\u202e<b>\n    signed (0): eve';
let alice: string;
let others: TestKey[];

beforeAll(async () => {
  alice = await cli.generate('Alice Müller <alice@example.org>');
  others = await Promise.all(
    ['Malice <malice@example.org>', 'Bob <bob@example.org>', HOSTILE].map((name) => TestKey.make(name)),
  );
  await cli.ok(['import-public', '--keyrings', tempFile(keyringOf(others))]);
});

test('a new key is Ed25519 and Cv25519 for two years, and the working key', async () => {
  const { workingKey, masters } = await cli.tree();
  expect(workingKey).toBe(alice);
  expect(masters[0]).toMatchObject({
    algorithm: 'ed25519',
    version: 4,
    secret: 'present',
    ownertrust: 'ultimate',
    userIds: [
      { text: 'Alice Müller <alice@example.org>', revoked: false, nestLevel: 0, validity: 'ultimate' },
    ],
    subkeys: [{ algorithm: 'cv25519', usage: ['encrypt'], link: 'bound', tag: null, sshFingerprint: null }],
  });
  expect(Date.parse(masters[0].expires) - Date.parse(masters[0].created)).toBe(730 * 86_400_000);
});

test('--at, before or after the command, puts [Expired] at the end of the lines', async () => {
  const before = await cli.ok(['--at', '2099-01-01', 'show', alice]);
  expect(before.stdout.split('\n').map((line) => line.endsWith(' [Expired]'))).toEqual([
    true,
    false,
    true,
    false,
  ]);
  expect((await cli.ok(['show', alice, '--at', '2099-01-01T00:00:00Z'])).stdout).toBe(before.stdout);
});

test('control and direction characters in a user ID stay text', async () => {
  const { stdout } = await cli.ok(['show', 'Eve']);
  expect(stdout).toContain('signed (oo): Eve \\x1b[2J\\u202e<b>\\x0a    signed (0): eve\n');
  const json = (await cli.ok(['show', '--json', 'Eve'])).stdout;
  expect(json).not.toMatch(/[\x1b\u202e]/);
  expect(JSON.parse(json).masters[0].userIds[0].text).toBe(HOSTILE);
});

test('a key goes by its fingerprint, key ID, address or part of its name', async () => {
  const tree = await cli.tree();
  const spaced = alice.toLowerCase().replace(/(....)/g, '$1 ');
  const names = [
    alice,
    spaced,
    `0x${alice.slice(-16)}`,
    alice.slice(-8),
    `fp:${alice}`,
    'ALICE@example.org',
    '<alice@example.org>',
    'muller',
    'u:Müller',
  ];
  for (const name of [...names, tree.masters[0].subkeys[0].fingerprint]) {
    expect(
      findKeys(tree, name).map(({ master }) => master.fingerprint),
      name,
    ).toEqual([alice]);
  }
  expect(findKeys(tree, 'lice@example.org')).toEqual([]);
});

test.each([
  [['working-key', 'lice'], /matches 2 keys:\n {2}\w{40} {2}Alice.*\n {2}\w{40} {2}Malice/],
  [['show', 'nobody'], /No key matches "nobody"/],
  [['show', '--at', '2023-02-30'], /"2023-02-30" is not a date/],
  [['generate', 'X', '--algo', 'rsa512'], /"rsa512" cannot be made/],
  [['generate', 'X', '--expire', '2001-01-01'], /not in the future/],
  [['trust', 'bob', 'lots'], /Allowed choices/],
  [['import-public', '/no/such/file'], /No such file or folder: \/no\/such\/file/],
  [['export-secret', 'bob'], /secret key of Bob.* is not in this keyring/],
  [['shwo'], /neither a command nor a file/],
  [['show', '--nonsense'], /unknown option/],
])('%j fails with exit code 2 and a message', async (args, message) => {
  const { code, stdout, stderr } = await cli.run(args);
  expect({ code, stdout, stderr }).toEqual({ code: 2, stdout: '', stderr: expect.stringMatching(message) });
  expect(stderr).not.toMatch(/^\s+at /m);
});

test('the home is closed to other users', () => {
  const modes = ['.', ...readdirSync(cli.home, { recursive: true, encoding: 'utf8' })].map((path) =>
    statSync(join(cli.home, path)),
  );
  expect(new Set(modes.map((stats) => `${stats.isDirectory()} ${(stats.mode & 0o777).toString(8)}`))).toEqual(
    new Set(['true 700', 'false 600']),
  );
});

test('the home comes from KEYGROVE_HOME, else from the data folder', async () => {
  const folder = tempFolder();
  await run(process.execPath, [CLI, 'show'], { env: { KEYGROVE_HOME: join(folder, 'chosen') } });
  await run(process.execPath, [CLI, 'show'], { env: { KEYGROVE_HOME: '', XDG_DATA_HOME: '', HOME: folder } });
  expect([existsSync(join(folder, 'chosen')), existsSync(join(folder, '.local/share/keygrove'))]).toEqual([
    true,
    true,
  ]);
});

describe('passphrases', () => {
  test('without a file or a terminal, the error names the option', async () => {
    const { code, stderr } = await new Cli({ passphrase: null }).run(['generate', 'X']);
    expect([code, stderr]).toEqual([2, expect.stringContaining('--passphrase-file')]);
  });

  test('a file counts by its first line, however it was saved', async () => {
    const home = new Cli({ passphrase: 'pässword' });
    await home.generate('X');
    await home.ok(['import-public', tempFile(others[1].bytes)]);
    const text = '\ufeffpässword\r\nsecond line';
    for (const bytes of [Buffer.from(text), Buffer.from(text, 'utf16le')]) {
      expect(
        (await home.withPassphrase(null).run(['certify', 'bob', '--passphrase-file', tempFile(bytes)])).code,
      ).toBe(0);
    }
  });
});

test.each([
  ['2y', 730 * 86_400],
  ['6m', 180 * 86_400],
  ['10', 10 * 86_400],
  ['seconds=5', 5],
  ['1970-01-02', 86_400],
  ['19700102T010000', 90_000],
  ['1970-01-02T01:00:00+01:00', 86_400],
  ['never', null],
  ['0', null],
])('the expiry %s', (text, expires) => {
  expect(parseExpiry(text, 0)).toBe(expires);
});

test('a time without a zone is UTC', () => {
  expect(parseTime('2022-12-24 12:30')).toBe(Date.UTC(2022, 11, 24, 12, 30) / 1000);
});

test.each([['show'], ['sign', '-o', '-', CLI]])(
  '%s says nothing when its reader has gone',
  async (...args) => {
    const child = spawn(process.execPath, cli.argv(args), { stdio: ['ignore', 'pipe', 'pipe'] });
    child.stdout.destroy();
    const [messages, [code]] = await Promise.all([child.stderr.toArray(), once(child, 'exit')]);
    expect([code, messages.join('')]).toEqual([2, '']);
  },
);
