// Nothing is lost, and nothing partial is left.
import { execFileSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import * as fs from 'node:fs';
import { dirname, join } from 'node:path';
import { Header } from 'tar';
import { beforeAll, describe, expect, test } from 'vitest';
import { decryptFile } from '../../../electron/core/files/decrypt-file';
import { protectFile } from '../../../electron/core/files/protect-file';
import { verifyFile } from '../../../electron/core/files/verify-file';
import { chain, collect } from '../../../electron/core/streams/chunks';
import { encryptBytes, encryption, failureOf, signBytes } from '../../support/files/core';
import { homeOf } from '../../support/files/packets';
import { digestFolder, tempFile, tempFolder } from '../../support/temp';

let home: Awaited<ReturnType<typeof homeOf>>;
const DATA = randomBytes(3_000_000);
const beside = (path: string) => fs.readdirSync(dirname(path)).sort();
const encrypt = async (path: string, destination = {}) =>
  protectFile(home, await encryption(home), path, destination);
const replace = { whenExists: async () => 'replace' as const };

beforeAll(async () => void (home = await homeOf('Alice')));

test.for([
  ['empty', 0],
  ['two words.txt', 1],
  ['Übung é.bin', 65_536],
  ['-rf', 1_048_577],
  [`${'é'.repeat(120)}.tar`, 9],
] as const)('the file %j of %i bytes comes back byte for byte, for its owner alone', async ([name, size]) => {
  const data = DATA.subarray(0, size);
  const path = tempFile(data, name);
  expect(await encrypt(path)).toBe(`${path}.gpg`);
  const { output } = await decryptFile(home, `${path}.gpg`, { output: tempFolder() });
  expect([beside(output), fs.readFileSync(output).equals(data), fs.statSync(output).mode & 0o777]).toEqual([
    [name],
    true,
    0o600,
  ]);
  expect(beside(path)).toEqual([name, `${name}.gpg`]);
});

test('the name stored in a message is never followed', async () => {
  const message = await collect((await encryption(home)).write(chain(Buffer.from('x')), '../../evil'));
  const path = tempFile(message, 'letter');
  expect((await decryptFile(home, path, {})).output).toBe(`${path}.out`);
  expect(beside(path)).toEqual(['letter', 'letter.out']);
});

test('an existing file is replaced only on request, and the input never', async () => {
  const path = tempFile('mine', 'a.txt');
  await encrypt(path);
  fs.writeFileSync(path, 'newer');
  expect((await failureOf(decryptFile(home, `${path}.gpg`, {}))).code).toBe('exists');
  expect((await decryptFile(home, `${path}.gpg`, { whenExists: async () => 'keep-both' })).output).toMatch(
    /a \(2\)\.txt$/,
  );
  expect(fs.readFileSync(path, 'utf8')).toBe('newer');
  await decryptFile(home, `${path}.gpg`, replace);
  expect(fs.readFileSync(path, 'utf8')).toBe('mine');
  fs.symlinkSync(path, `${path}.link`);
  for (const output of [path, `${path}.link`])
    expect((await failureOf(encrypt(path, { output, ...replace }))).message).toMatch(/is the input/);
});

test('a link that lies beside the input is replaced, not written through', async () => {
  const [path, victim] = [tempFile(await encryptBytes(home, 'new'), 'a.gpg'), tempFile('precious')];
  fs.symlinkSync(victim, path.slice(0, -4));
  await decryptFile(home, path, replace);
  expect([fs.readFileSync(victim, 'utf8'), fs.readFileSync(path.slice(0, -4), 'utf8')]).toEqual([
    'precious',
    'new',
  ]);
});

test('a file that appears meanwhile is not overwritten', async () => {
  const path = tempFile(DATA, 'a');
  const racing = { ...home, progress: () => fs.writeFileSync(`${path}.gpg`, 'theirs') };
  expect((await failureOf(protectFile(racing, await encryption(home), path, {}))).code).toBe('exists');
  expect([fs.readFileSync(`${path}.gpg`, 'utf8'), beside(path)]).toEqual(['theirs', ['a', 'a.gpg']]);
});

test('damage, a bad signature and cancelling leave no output, and spare the file to be replaced', async () => {
  const [sealed, signed] = [await encryptBytes(home, DATA), await signBytes(home, DATA)];
  const flipped = (bytes: Buffer) => Buffer.from(bytes).fill(bytes[2_900_000] ^ 1, 2_900_000, 2_900_001);
  const controller = new AbortController();
  const cancelling = {
    ...home,
    signal: controller.signal,
    progress: ({ done }) => done > 2_500_000 && controller.abort(),
  };
  const cases = [
    [home, flipped(sealed), 'damaged'],
    [home, sealed.subarray(0, -1), 'damaged'],
    [home, flipped(signed), 'bad-signature'],
    [cancelling, sealed, 'cancelled'],
  ] as const;
  for (const [context, bytes, code] of cases) {
    const path = tempFile(bytes, 'a.gpg');
    fs.writeFileSync(path.slice(0, -4), 'old');
    const before = digestFolder(dirname(path));
    expect((await failureOf(decryptFile(context, path, replace))).code).toBe(code);
    expect([digestFolder(dirname(path)), fs.readdirSync(join(home.keyring.home, 'partial'))]).toEqual([
      before,
      [],
    ]);
  }
});

test('a file finds its signature and the reverse, and other content cannot stand in', async () => {
  for (const [ending, armor] of [
    ['.sig', false],
    ['.asc', true],
  ] as const) {
    const path = tempFile('release', 'r.zip');
    fs.writeFileSync(path + ending, await signBytes(home, 'release', { form: 'detached', armor }));
    for (const given of [path, path + ending])
      expect(await verifyFile(home, given)).toMatchObject({
        signature: path + ending,
        data: path,
        report: { signatures: [{ status: 'good' }] },
      });
  }
  const path = tempFile('malware', 'r.zip');
  fs.writeFileSync(`${path}.sig`, await signBytes(home, 'something else'));
  expect((await failureOf(verifyFile(home, `${path}.sig`, { data: path }))).message).toMatch(
    /not a detached signature/,
  );
  expect((await failureOf(verifyFile(home, path))).message).toMatch(/no signature/);
  expect((await verifyFile(home, `${path}.sig`)).report.warnings.join()).toMatch(
    /r.zip beside it was not checked/,
  );
});

describe('folders', () => {
  function archive(entries: [path: string, type: string, content?: string][]) {
    const blocks = entries.flatMap(([path, type, content = '']) => {
      const [header, isFile] = [Buffer.alloc(512), type === 'File'];
      new Header({
        path,
        type: type as 'File',
        mode: 0o4755,
        size: isFile ? content.length : 0,
        linkpath: isFile ? undefined : content || undefined,
        mtime: new Date(0),
      }).encode(header);
      return isFile ? [header, Buffer.concat([Buffer.from(content)], 512)] : [header];
    });
    return Buffer.concat([...blocks, Buffer.alloc(1024)]);
  }

  test('one comes back with its names, modes, times and links, and tar reads it', async () => {
    const folder = join(tempFolder(), '@ photos');
    const deep = join(folder, 'é'.repeat(100), 'x'.repeat(150));
    for (const path of [deep, join(folder, 'empty')]) fs.mkdirSync(path, { recursive: true });
    fs.writeFileSync(join(deep, '-big'), DATA);
    fs.writeFileSync(join(folder, 'nothing'), '');
    fs.writeFileSync(join(folder, 'run'), '#!/bin/sh', { mode: 0o755 });
    fs.utimesSync(join(folder, 'run'), 1e9, 1e9);
    fs.linkSync(join(folder, 'run'), join(folder, 'run too'));
    fs.symlinkSync('run', join(folder, 'link'));
    const before = digestFolder(folder);
    execFileSync('mkfifo', [join(folder, 'pipe')]);
    const sealed = await encrypt(`${folder}/`);
    expect([sealed, home.notices.at(-1).message]).toEqual([
      `${folder}.tar.gpg`,
      expect.stringMatching(/pipe is left out/),
    ]);

    const { output, skipped } = await decryptFile(home, sealed, { output: tempFolder() });
    const { mode, mtimeMs } = fs.statSync(join(output, 'run'));
    expect([beside(output), digestFolder(output), skipped]).toEqual([['@ photos'], before, []]);
    expect([
      mode & 0o100,
      mtimeMs,
      fs.readlinkSync(join(output, 'link')),
      fs.existsSync(join(output, 'empty')),
    ]).toEqual([0o100, 1e12, 'run', true]);
    expect((await failureOf(decryptFile(home, sealed, replace))).message).toMatch(/never replaced/);
    const tar = (await decryptFile(home, sealed, { unpack: false })).output;
    expect(execFileSync('tar', ['-tf', tar]).toString()).toContain('@ photos/run');
    expect((await decryptFile(home, await encrypt(tar, { output: tempFolder() }), {})).output).toMatch(
      /\.tar$/,
    );
  });

  test('an archive written into the folder that it packs does not hold itself', async () => {
    const folder = dirname(tempFile(DATA, 'a'));
    const sealed = await encrypt(folder, { output: folder });
    expect(fs.readdirSync((await decryptFile(home, sealed, { output: tempFolder() })).output)).toEqual(['a']);
  });

  test('a hostile archive writes nothing outside its target', async () => {
    const outside = dirname(tempFile('precious', 'victim'));
    const hostile = archive([
      ['ok', 'File', 'fine'],
      ['../escaped', 'File', 'x'],
      [`${outside}/absolute`, 'File', 'x'],
      ['door', 'SymbolicLink', outside],
      ['door/through', 'File', 'x'],
      ['door/second', 'SymbolicLink', 'x'],
      ['alias', 'SymbolicLink', `${outside}/victim`],
      ['alias', 'File', 'x'],
      ['hard', 'Link', `${outside}/victim`],
      ['device', 'CharacterDevice'],
    ]);
    const [before, path] = [digestFolder(outside), tempFile(await encryptBytes(home, hostile), 'in.tar.gpg')];
    const { output, skipped } = await decryptFile(home, path, {});
    expect([digestFolder(outside), fs.readdirSync(outside), beside(path)]).toEqual([
      before,
      ['victim'],
      ['in', 'in.tar.gpg'],
    ]);
    expect([
      fs.readFileSync(join(output, 'ok'), 'utf8'),
      fs.statSync(join(output, 'ok')).mode & 0o7000,
      skipped.length,
    ]).toEqual(['fine', 0, 6]);
  });

  test('a damaged message or a cut archive leaves no folder', async () => {
    const whole = archive([
      ['a', 'File', 'one'],
      ['b', 'File', 'two'],
    ]);
    const sealed = await encryptBytes(home, whole, { compressionLevel: 0 });
    const cases = [
      [Buffer.from(sealed).fill(0, 1200, 1201 + 16), /integrity check/],
      [await encryptBytes(home, whole.subarray(0, 1537)), /archive inside is damaged/],
    ] as const;
    for (const [bytes, cause] of cases) {
      const path = tempFile(bytes, 'in.tar.gpg');
      expect([(await failureOf(decryptFile(home, path, {}))).message, beside(path)]).toEqual([
        expect.stringMatching(cause),
        ['in.tar.gpg'],
      ]);
    }
  });
});
