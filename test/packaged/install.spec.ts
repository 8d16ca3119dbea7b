import { execFileSync } from 'node:child_process';
import { readdirSync, symlinkSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { type App, expect, test } from '../e2e/support';

const UNPACKED = resolve('release/linux-unpacked');

function npm(cwd: string, ...args: string[]) {
  execFileSync('npm', args, { cwd, stdio: 'pipe' });
}

async function expectWorkingInstall(app: App, bin: string) {
  const keygrove = join(bin, 'keygrove');
  const generated = await app.run(keygrove, [
    'generate',
    'Alice <alice@example.org>',
    app.passphraseFlag(''),
  ]);
  expect(generated).toMatchObject({ status: 0 });
  const tree = JSON.parse((await app.run(keygrove, ['show', '--json'])).stdout);
  expect(tree.workingKey).toBe(generated.stdout.trim());

  const encrypted = await app.run(keygrove, ['encrypt', '-r', 'alice@example.org', '-o', '-', '-'], 'text');
  expect((await app.run(keygrove, ['decrypt', '-o', '-', '-'], encrypted.stdoutBytes)).stdout).toBe('text');

  const pinentry = await app.run(join(bin, 'keygrove-pinentry'), [], 'GETINFO flavor\nBYE\n');
  expect(pinentry.stdout).toMatch(/^OK.*\nD keygrove/);
  expect((await app.whileOpen(keygrove, [])).status).toBe(0);
}

test('the unpacked app, reached through links and with no Node on the PATH', async ({ app }) => {
  const bin = app.folder('bin');
  for (const name of ['keygrove', 'keygrove-pinentry']) symlinkSync(join(UNPACKED, name), join(bin, name));
  for (const name of ['dirname', 'readlink', 'xdotool']) symlinkSync(join('/usr/bin', name), join(bin, name));
  app.env.PATH = bin;
  delete app.env.KEYGROVE_ELECTRON;
  await expectWorkingInstall(app, bin);
});

test('the unpacked app opens no debugger and ignores NODE_OPTIONS', async ({ app }) => {
  app.env.NODE_OPTIONS = `--require=${app.file('injected.js', 'console.error("injected")')}`;
  const { stderr } = await app.whileOpen(join(UNPACKED, 'keygrove-app'), ['--no-sandbox', '--inspect=0']);
  expect(stderr).not.toMatch(/Debugger listening|injected/);
  expect(await app.run(join(UNPACKED, 'keygrove'), ['--version'])).toMatchObject({ status: 0, stderr: '' });
});

test('installed from npm pack', async ({ app }) => {
  const [packed, prefix] = [app.folder('packed'), app.folder('prefix')];
  npm('.', 'pack', '--pack-destination', packed);
  npm(packed, 'install', '--global', '--prefix', prefix, `./${readdirSync(packed)[0]}`);
  await expectWorkingInstall(app, join(prefix, 'bin'));
});

test('installed from a git URL', async ({ app }) => {
  const [clone, prefix] = [app.folder('clone'), app.folder('prefix')];
  execFileSync('git', ['clone', '--quiet', '.', clone]);
  npm(prefix, 'install', '--global', '--prefix', prefix, `git+${pathToFileURL(clone).href}`);
  await expectWorkingInstall(app, join(prefix, 'bin'));
});
