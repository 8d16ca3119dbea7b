// What docs/files.md says of the command line, where no other test shows it.
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { Cli } from '../../support/cli';
import { runCliOnElectron } from '../../support/electron-node';
import { compressed, literal, packet } from '../../support/files/packets';
import { Gpg } from '../../support/gpg';
import { tempFile } from '../../support/temp';

const TEXT = 'line\n'.repeat(2_000);
const [cli, gpg] = [new Cli(), new Gpg('a long passphrase 4 you')];
let [alice, clear] = ['', ''];

const packetsOf = async (input: Buffer) => (await gpg.run(['--list-packets'], { input })).stdout;
const verifyJson = async (path: string) => {
  const { code, stdout } = await cli.run(['verify', '--json', path]);
  return { code, ...JSON.parse(stdout) };
};

beforeAll(async () => {
  alice = await cli.generate('Alice <alice@example.org>');
  await gpg.import((await cli.ok(['export-public', alice])).stdout);
  clear = (await cli.ok(['sign', '--clear-sign'], { input: 'Hello\n' })).stdout;
});

test('a repaired text exits with 2 from both commands, and decrypt writes what was signed', async () => {
  const path = tempFile(clear.replace(/^/gm, '> '), 'note.asc');
  expect(await verifyJson(path)).toMatchObject({
    code: 2,
    signatures: [{ status: 'repaired', holds: false }],
  });
  expect(await cli.run(['decrypt', '-o', '-', path])).toMatchObject({ code: 2, stdout: 'Hello\n' });
});

test('text around a block exits as in gpg, and a part beside it with 2', async () => {
  const around = tempFile(`Before\n${clear}After\n`);
  expect((await gpg.run(['--verify', around])).code).toBe(0);
  expect(await verifyJson(around)).toEqual({
    code: 0,
    signature: around,
    data: null,
    signatures: [expect.objectContaining({ status: 'good' })],
    skippedSignatures: 0,
    warnings: [expect.stringMatching(/outside the signed part/)],
    unreadMessages: 0,
    coverage: null,
  });
  const mail = tempFile(
    `Content-Type: multipart/mixed; boundary=b\n\n--b\n\n${clear}\n--b\n\nFooter\n--b--\n`,
  );
  expect(await verifyJson(mail)).toMatchObject({
    code: 2,
    signatures: [{ status: 'partly-signed' }],
    coverage: { covered: 'part 1 (text/plain)', uncovered: ['part 2 (text/plain)'] },
  });
  expect((await cli.run(['verify', mail])).stderr).toMatch(
    /Only this is signed: part 1.*\n.*Not signed: part 2/,
  );
});

test("mail is split and decoded on Electron's runtime too", async () => {
  const sealed = (await cli.ok(['encrypt', '-s', '-r', alice], { input: 'secret' })).bytes.toString('base64');
  const note =
    'Content-Type: text/plain; name="=?iso-8859-2?Q?=B3.txt?="\nContent-Transfer-Encoding: quoted-printable\n\n=41';
  const mail = `Content-Type: multipart/mixed; boundary=b\n\n--b\n${note}\n--b\nContent-Transfer-Encoding: base64\n\n${sealed}\n--b--\n`;
  expect(
    await runCliOnElectron(['--home', cli.home, 'decrypt', '-o', '-', tempFile(mail)], { env: cli.env }),
  ).toMatchObject({
    status: 2,
    stdout: 'secret',
    stderr: expect.stringContaining('Not signed: part 1 (text/plain, "ł.txt")'),
  });
});

test('a bad signature is written only with --skip-verify, and exits with 1 either way', async () => {
  const path = tempFile(clear.replace('Hello', 'Hullo'), 'note.asc');
  const output = join(dirname(path), 'note');
  expect([(await cli.run(['--yes', 'decrypt', path])).code, existsSync(output)]).toEqual([1, false]);
  expect((await cli.run(['decrypt', '--skip-verify', path])).code).toBe(1);
  expect(readFileSync(output, 'utf8')).toBe('Hullo\n');
});

test('-c alone adds no key, stretches at the highest count, and stores the name and no date', async () => {
  const locking = cli.withPassphrase(gpg.passphrase);
  const sealed = await packetsOf(
    (await locking.ok(['encrypt', '-c', '-o', '-', tempFile(TEXT, 'a.txt')])).bytes,
  );
  expect(sealed).toMatch(/s2k 3, hash 8.*\n.*count 65011712 [^]*:compressed[^]*created 0, name="a.txt"/);
  expect(sealed).not.toContain(':pubkey');
});

test('-z 0 compresses nothing, --throw-keyids hides all, and files.json is ignored', async () => {
  writeFileSync(
    join(cli.home, 'files.json'),
    JSON.stringify({ version: 1, recentRecipients: [], armor: true, sign: true }),
  );
  const { bytes } = await cli.ok(['encrypt', '-r', alice, '--throw-keyids', '-z', '0'], { input: TEXT });
  expect([bytes.length > TEXT.length, bytes.includes('BEGIN')]).toEqual([true, false]);
  expect((await packetsOf(bytes)).match(/keyid \w+/g)).toEqual(['keyid 0000000000000000']);
  expect(await cli.ok(['decrypt'], { input: bytes })).toMatchObject({
    stdout: TEXT,
    stderr: expect.stringMatching(/unsigned/),
  });
});

test('a weak recipient and a marginally valid one get a warning and no question', async () => {
  const theirs = new Gpg();
  const own = new Cli();
  await own.generate('Me <me@example.org>');
  const friend = await theirs.generate('Friend <friend@example.org>');
  const weak = await theirs.generate('Weak <weak@example.org>');
  await theirs.ok(['--quick-add-key', weak, 'rsa1024', 'encr']);
  await theirs.ok(['-u', friend, '--quick-sign-key', weak]);
  await own.ok(['import-public', '-'], { input: (await theirs.ok(['--export'])).bytes });
  await own.ok(['--yes', 'certify', friend]);
  await own.ok(['import-ownertrust', tempFile(`${friend}:4:\n`)]);
  const subkey = (await theirs.records('--list-keys', weak)).filter(([type]) => type === 'fpr').at(-1)[9];
  const { stderr } = await own.ok(['encrypt', '-r', `${subkey}!`], { input: 'x' });
  expect(stderr).toMatch(/is weak.*\n.*only marginally valid/);
});

test('--max-output sets another limit, and 0 none', async () => {
  const input = compressed(literal(TEXT));
  expect(await cli.run(['decrypt', '--max-output', '5000'], { input })).toMatchObject({
    code: 2,
    stdout: '',
  });
  expect((await cli.ok(['decrypt', '--max-output', '0'], { input })).stdout).toBe(TEXT);
});

test('the longest line that is clear-signed is one that gpg reads', async () => {
  const sign = (length: number) =>
    cli.run(['sign', '--clear-sign'], { input: `-${'x'.repeat(length - 1)}\n` });
  expect((await gpg.run(['--verify'], { input: (await sign(19_990)).bytes })).code).toBe(0);
  expect(await sign(19_991)).toMatchObject({ code: 2, stderr: expect.stringMatching(/longer than 19990/) });
});

test('17 passphrases are refused, and armor past the first MiB is not found', async () => {
  const input = Buffer.concat([
    ...Array<Buffer>(17).fill(packet(3, [4, 9, 0, 8])),
    packet(18, [1], Buffer.alloc(60)),
  ]);
  expect((await cli.run(['decrypt'], { input })).stderr).toMatch(/more than 16 passphrases/);
  const after = async (bytes: number) =>
    (await cli.run(['verify', tempFile(`${'x'.repeat(99)}\n`.repeat(bytes / 100) + clear)])).code;
  expect([await after(1_000_000), await after(1_100_000)]).toEqual([0, 2]);
});
