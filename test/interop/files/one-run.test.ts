import { copyFileSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { Cli } from '../../support/cli';
import { tempFolder } from '../../support/temp';

function folderWith(files: Record<string, string>) {
  const cwd = tempFolder();
  mkdirSync(join(cwd, 'out'));
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(cwd, name)), { recursive: true });
    writeFileSync(join(cwd, name), content);
  }
  return { cwd, read: (name: string) => readFileSync(join(cwd, name), 'utf8') };
}

describe('--yes with several files', () => {
  test.each([
    [['encrypt', '-c'], 'x.gpg', 'decrypt'],
    [['sign'], 'x.gpg', 'decrypt'],
    [['enarmor'], 'x.asc', 'dearmor'],
  ])('%j replaces an old file, but not the output of the same run', async (command, name, reader) => {
    const cli = new Cli({ passphrase: 'one two three' });
    await cli.generate('Alice <alice@example.org>');
    const { cwd } = folderWith({ 'a/x': 'first', 'b/x': 'second', [`out/${name}`]: 'old' });
    const { code, stderr } = await cli.run(['--yes', ...command, '-o', 'out', 'a/x', 'b/x'], { cwd });
    expect([code, stderr.match(/Wrote/g).length]).toEqual([2, 1]);
    expect(stderr).toContain(
      `Nothing was written for b/x: out/${name} was just written for a/x, and is kept.`,
    );
    expect((await cli.ok([reader, '-o', '-', `out/${name}`], { cwd })).stdout).toBe('first');
  });

  test('decrypt keeps the first of two outputs of one name, and says so in its JSON', async () => {
    const cli = new Cli({ passphrase: 'one two three' });
    const { cwd, read } = folderWith({ 'a/x': 'first', 'b/x': 'second' });
    await cli.ok(['encrypt', '-c', 'a/x', 'b/x'], { cwd });
    const { code, stdout } = await cli.run(
      ['--yes', 'decrypt', '--json', '-o', 'out', 'a/x.gpg', 'b/x.gpg'],
      { cwd },
    );
    expect([code, read('out/x')]).toEqual([2, 'first']);
    expect(JSON.parse(stdout)).toMatchObject([
      { output: 'out/x' },
      { output: null, error: { code: 'exists' } },
    ]);
  });

  test.each([
    ['x', 'x.asc'],
    ['x.asc', 'x'],
    ['x', './out/../x.asc'],
    ['x', 'link'],
  ])('no output replaces an input: %s %s', async (...inputs) => {
    const { cwd, read } = folderWith({ x: 'first', 'x.asc': 'second' });
    symlinkSync('x.asc', join(cwd, 'link'));
    const { code, stderr } = await new Cli().run(['--yes', 'enarmor', ...inputs], { cwd });
    expect([code, read('x.asc')]).toEqual([2, 'second']);
    expect(stderr).toContain('is an input too');
  });
});

describe('a backup', () => {
  async function backedUp() {
    const cli = new Cli({ passphrase: 'one two three' });
    await cli.generate('Alice <alice@example.org>');
    const { cwd } = folderWith({ 'keygrove/notes.txt': 'no backup' });
    await cli.ok(['backup', 'out/all.tar.pgp'], { cwd });
    copyFileSync(join(cwd, 'out/all.tar.pgp'), join(cwd, 'out/renamed'));
    return { cli, cwd };
  }

  test('is pointed to restore by the import commands', async () => {
    const { cli, cwd } = await backedUp();
    for (const command of ['import-secret', 'import-public']) {
      const { code, stderr } = await cli.run([command, 'out/renamed'], { cwd });
      expect([code, stderr]).toEqual([2, expect.stringContaining('"keygrove restore FILE"')]);
    }
    expect(readdirSync(join(cwd, 'out')).sort()).toEqual(['all.tar.pgp', 'renamed']);
  });

  test('is decrypted with a word on what was written, and a folder named keygrove is not', async () => {
    const { cli, cwd } = await backedUp();
    for (const args of [
      ['out/all.tar.pgp'],
      ['out/renamed'],
      ['-o', '-', 'out/renamed'],
      ['--unpack', 'out/all.tar.pgp'],
    ]) {
      const { stderr } = await cli.ok(['decrypt', ...args], { cwd });
      expect(stderr).toContain(`nothing was restored: "keygrove restore ${args.at(-1)}"`);
      expect(stderr).toContain('unencrypted copy of the whole home, with its secret keys');
    }
    await cli.ok(['encrypt', '-c', 'keygrove'], { cwd });
    const { stdout } = await cli.ok(
      ['decrypt', '--json', '-o', tempFolder(), 'out/renamed', 'keygrove.tar.gpg'],
      { cwd },
    );
    expect(JSON.parse(stdout).map(({ backup }) => backup)).toEqual([true, undefined]);
  });
});
