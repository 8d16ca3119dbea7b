import { spawn } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { readdirSync, readFileSync, statSync, truncateSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { Cli } from '../../support/cli';
import { Gpg } from '../../support/gpg';
import { run, succeed } from '../../support/run';
import { tempFile, tempFolder } from '../../support/temp';

const DATA = randomBytes(700_000);
const TEXT = '-dash\nFrom me  \nGrüße\n\nend\n';
const [cli, gpg] = [new Cli(), new Gpg()];
let [alice, bob, aliceKey] = ['', '', ''];

const beside = (path: string) => readdirSync(dirname(path)).sort();
const toAlice = async (data: Uint8Array | string, ...flags: string[]) =>
  (await gpg.ok(['--trust-model', 'always', '-r', alice, ...flags, '-e'], { input: data })).bytes;

beforeAll(async () => {
  [alice, bob] = await Promise.all([
    cli.generate('Alice <alice@example.org>'),
    gpg.generate('Bob <bob@example.org>'),
  ]);
  aliceKey = (await cli.ok(['export-public', alice])).stdout;
  await gpg.import(aliceKey);
  await cli.ok(['import-public', '-'], { input: (await gpg.ok(['--export', bob])).bytes });
});

test('a recipient that is not valid needs --yes; gpg and we both read the result', async () => {
  const path = tempFile(DATA, '-two wörds');
  const args = ['encrypt', '-r', 'bob@example.org', '-s', '--', '-two wörds'];
  expect(await cli.run(args, { cwd: dirname(path) })).toMatchObject({
    code: 2,
    stderr: expect.stringMatching(/not valid.*\n.*\n.*--yes/),
  });
  expect(beside(path)).toEqual(['-two wörds']);
  expect((await cli.ok(['--yes', ...args], { cwd: dirname(path) })).stderr).toMatch(/warning: .*not valid/);
  const theirs = await gpg.ok(['-d', `${path}.gpg`]);
  expect([theirs.bytes.equals(DATA), theirs.stderr]).toEqual([
    true,
    expect.stringContaining('Good signature from "Alice'),
  ]);
  const ours = await cli.ok(['decrypt', '-o', '-', `${path}.gpg`]);
  expect([ours.bytes.equals(DATA), ours.stderr]).toEqual([
    true,
    expect.stringContaining('[validity: ultimate, nest level (0)]'),
  ]);
  expect(await cli.run(['decrypt', `${path}.gpg`])).toMatchObject({
    code: 2,
    stderr: expect.stringMatching(/exists already/),
  });
});

test('groups, hidden recipients, a passphrase and armor mix', async () => {
  await cli.ok(['group', 'add', 'friends', 'bob']);
  expect(JSON.parse((await cli.ok(['group', 'list', '--json'])).stdout)).toEqual([
    { name: 'friends', members: [bob] },
  ]);
  const { stdout } = await cli
    .withPassphrase('\ufeffsesame\r\n')
    .ok(['--yes', 'encrypt', '-R', 'friends', '--no-encrypt-to', '-ca'], { input: TEXT });
  expect((await gpg.ok(['--list-packets'], { input: stdout })).stdout.match(/keyid \w+/g)).toEqual([
    'keyid 0000000000000000',
  ]);
  for (const reader of [gpg, new Gpg('sesame')])
    expect((await reader.run(['-d'], { input: stdout })).stdout).toBe(TEXT);
  expect((await cli.withPassphrase('sesame').ok(['decrypt'], { input: stdout })).stdout).toBe(TEXT);
  expect(await cli.withPassphrase('other').run(['decrypt'], { input: stdout })).toMatchObject({
    code: 2,
    stdout: '',
    stderr: expect.stringMatching(/Wrong passphrase/),
  });
  await cli.ok(['group', 'remove', 'friends', 'bob']);
  expect((await cli.ok(['group'])).stdout).toBe('');
});

test('only what shrinks is compressed', async () => {
  const packetsOf = async (input: Buffer) => {
    const { bytes } = await cli.ok(['encrypt'], { input });
    return JSON.parse((await cli.ok(['list-packets', '--decrypt', '--json'], { input: bytes })).stdout).map(
      ({ tag }) => tag,
    );
  };
  expect([await packetsOf(DATA), await packetsOf(Buffer.alloc(5000, TEXT))]).toEqual([
    [1, 18, 11],
    [1, 18, 8, 11],
  ]);
});

test.for([
  [['-b'], '.sig'],
  [['-b', '-a', '-t'], '.asc'],
  [['--clear-sign'], '.asc'],
  [[], '.gpg'],
] as const)('sign %j: gpg verifies ours, and we verify its, with its exit codes', async ([flags, ending]) => {
  const path = tempFile(TEXT, 'note');
  const files = flags[0] === '-b' ? [path + ending, path] : [path + ending];
  await cli.ok(['sign', ...flags, path]);
  expect((await gpg.ok(['--verify', ...files])).stderr).toContain('Good signature from "Alice');
  await gpg.ok(['--yes', '-z0', ...(flags.length > 0 ? flags : ['-s']), path]);
  expect(JSON.parse((await cli.ok(['verify', '--json', ...files])).stdout).signatures).toMatchObject([
    { status: 'good', signer: { fingerprint: bob, validity: 'unknown', nestLevel: null } },
  ]);
  const content = files.at(-1);
  writeFileSync(content, readFileSync(content, 'latin1').replace('dash', 'cash'), 'latin1');
  expect(await cli.run(['verify', ...files])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('BAD signature'),
  });
});

test('an unknown signer and an unsigned file exit with 2', async () => {
  const signed = (await gpg.ok(['-s', '-t'], { input: TEXT })).bytes;
  expect(await new Cli().run(['decrypt'], { input: signed })).toMatchObject({
    code: 2,
    stdout: TEXT,
    stderr: expect.stringContaining('Unknown signer'),
  });
  expect(
    await cli.run(['verify', '-'], { input: (await gpg.ok(['--store'], { input: TEXT })).bytes }),
  ).toMatchObject({ code: 2, stderr: expect.stringContaining('unsigned') });
});

test('sqop and we read each other', async () => {
  const key = tempFile((await succeed(run('sqop', ['generate-key', 'Sam <sam@example.org>']))).bytes);
  const certificate = tempFile(
    (await succeed(run('sqop', ['extract-cert'], { input: readFileSync(key) }))).bytes,
  );
  await cli.ok(['import-public', certificate]);
  const ours = await cli.ok(['--yes', 'encrypt', '-s', '-r', 'sam'], { input: DATA });
  expect((await succeed(run('sqop', ['decrypt', key], { input: ours.bytes }))).bytes.equals(DATA)).toBe(true);
  const theirs = await succeed(
    run('sqop', ['encrypt', '--sign-with', key, tempFile(aliceKey)], { input: DATA }),
  );
  const opened = await cli.ok(['decrypt'], { input: theirs.bytes });
  expect([opened.bytes.equals(DATA), opened.stderr]).toEqual([
    true,
    expect.stringContaining('Good signature from "Sam'),
  ]);
});

test('standard output gets nothing of a large damaged message, and the temp folder keeps nothing', async () => {
  const [data, TMPDIR] = [randomBytes(12_000_000), tempFolder()];
  const message = await toAlice(data, '-z0');
  expect((await cli.ok(['decrypt', '-'], { input: message, env: { TMPDIR } })).bytes.equals(data)).toBe(true);
  message[message.length - 100] ^= 1;
  expect(await cli.run(['decrypt', '-'], { input: message, env: { TMPDIR } })).toMatchObject({
    code: 2,
    stdout: '',
    stderr: expect.stringContaining('integrity check failed'),
  });
  expect(readdirSync(TMPDIR)).toEqual([]);
});

test('a message without integrity protection needs its own flag, and one failure stops no other file', async () => {
  const path = tempFile(await toAlice(TEXT, '--rfc2440', '--cipher-algo', '3DES'), 'old.gpg');
  const fine = join(dirname(path), 'fine.gpg');
  writeFileSync(fine, await toAlice(''));
  expect(await cli.run(['--yes', 'decrypt', path, fine])).toMatchObject({
    code: 2,
    stderr: expect.stringMatching(/no integrity protection.*\n.*--ignore-mdc-error/),
  });
  expect(beside(path)).toEqual(['fine', 'fine.gpg', 'old.gpg']);
  expect((await cli.ok(['decrypt', '--ignore-mdc-error', '-o-', path])).stdout).toBe(TEXT);
});

test('a disk that takes no more leaves nothing, and is named', async () => {
  const path = tempFile(await toAlice(DATA), 'a.gpg');
  const limited = await run(
    'bash',
    ['-c', 'ulimit -f 100; exec "$@"', '-', process.execPath, ...cli.argv(['decrypt', path])],
    { env: cli.env },
  );
  expect([limited.code, limited.stderr, beside(path)]).toEqual([
    2,
    expect.stringMatching(/too large for this disk: .*\/a\n/),
    ['a.gpg'],
  ]);
  expect(await cli.run(['decrypt', '-o', '/dev/full', path])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('The disk is full'),
  });
});

test.for(['SIGINT', 'SIGKILL'] as const)(
  '%s leaves nothing once the next file command has run',
  async (signal) => {
    const path = tempFile(DATA, 'huge');
    truncateSync(path, 2 ** 36);
    const child = spawn(process.execPath, cli.argv(['encrypt', path]), {
      env: { ...process.env, ...cli.env },
      stdio: 'ignore',
    });
    const exited = once(child, 'exit');
    try {
      await expect
        .poll(() => statSync(join(dirname(path), beside(path)[0])).size < 2 ** 36, { timeout: 60_000 })
        .toBe(true);
    } finally {
      child.kill(signal);
    }
    await exited;
    expect(beside(path).length).toBe(signal === 'SIGKILL' ? 2 : 1);
    await cli.ok(['enarmor'], { input: 'x' });
    expect([beside(path), readdirSync(join(cli.home, 'partial'))]).toEqual([['huge'], []]);
  },
);

test('list-packets lists what gpg lists and shows no secret; armor goes on and off', async () => {
  const secret = (await gpg.ok(['--export-secret-keys', bob])).bytes;
  const tagsIn = (text: string) => [...text.matchAll(/tag[= ](\d+)/g)].map(([, tag]) => tag);
  const { stdout } = await cli.ok(['list-packets'], { input: secret });
  expect(tagsIn(stdout)).toEqual(tagsIn((await gpg.ok(['--list-packets'], { input: secret })).stdout));
  expect([stdout.includes(`fingerprint: ${bob}`), stdout.match(/[0-9A-F]{41}/i)]).toEqual([true, null]);
  expect(
    (await gpg.ok(['--dearmor'], { input: (await cli.ok(['enarmor'], { input: DATA })).bytes })).bytes.equals(
      DATA,
    ),
  ).toBe(true);
  expect(
    (await cli.ok(['dearmor'], { input: (await gpg.ok(['--enarmor'], { input: DATA })).bytes })).bytes.equals(
      DATA,
    ),
  ).toBe(true);
});
