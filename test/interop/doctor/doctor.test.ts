import { chmodSync, existsSync, mkdirSync, readdirSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { Cli } from '../../support/cli';
import { electronPath } from '../../support/electron-node';
import { run } from '../../support/run';
import { tempFolder } from '../../support/temp';
import { buildWithWrongAnswers } from '../../support/wrong-answers';

const NO_DESKTOP = { DISPLAY: '', WAYLAND_DISPLAY: '', XDG_CACHE_HOME: '', KEYGROVE_ELECTRON: '' };

async function examine(cli: Cli, env = {}) {
  const { code, stdout } = await cli.run(['doctor', '--json'], { env: { ...NO_DESKTOP, ...env } });
  const { findings } = JSON.parse(stdout);
  for (const { status, remedy } of findings) expect(Boolean(remedy)).toBe(status !== 'ok');
  for (const personal of [cli.env.HOME, 'alice', /[0-9a-f]{16}/i]) expect(stdout).not.toMatch(personal);
  return {
    code,
    ...Object.fromEntries(findings.map(({ id, status, detail }) => [id, `${status}: ${detail}`])),
  };
}

test('a sound machine passes, on Node and on the runtime of the window', async () => {
  const cli = new Cli();
  await cli.generate('alice@example.org');
  expect(await examine(cli, { KEYGROVE_ELECTRON: await electronPath() })).toEqual({
    code: 0,
    cryptography: `ok: Node ${process.versions.node} passes 54 tests.`,
    'window-cryptography': expect.stringMatching(/^ok: Electron .* passes 51 tests. It lacks Camellia/),
    home: 'ok: It opens, with 1 key.',
    sockets: 'ok: They work. No agent is running.',
    tray: 'limited: There is no display.',
    gpg: expect.stringMatching(/^ok: GnuPG 2/),
    ssh: expect.stringMatching(/^ok: OpenSSH/),
  });
});

test('each fault is told with a remedy, and without a path', async () => {
  const [cli, bin] = [new Cli(), tempFolder()];
  const own = await cli.generate('alice@example.org');
  writeFileSync(join(cli.home, 'secrets', `${own}.pgp`), 'damaged');
  writeFileSync(join(cli.home, 'sockets'), '');
  writeFileSync(join(bin, 'gpg'), '#!/bin/sh\nexit 1\n', { mode: 0o755 });
  const env = { PATH: bin, KEYGROVE_ELECTRON: join(bin, 'gpg'), WAYLAND_DISPLAY: join(bin, 'none') };
  expect(await examine(cli, env)).toMatchObject({
    code: 2,
    'window-cryptography': 'failed: The runtime did not finish the test.',
    home: 'failed: It has 1 damaged file.',
    sockets: expect.stringMatching(/^failed/),
    clipboard: expect.stringMatching(/^limited/),
    gpg: 'failed: It is installed, and does not run.',
    ssh: 'limited: It is not installed.',
  });
});

test('it creates no home, and notices one that others can open', async () => {
  const cli = new Cli();
  expect(await examine(cli)).toMatchObject({ code: 0, home: 'limited: There is none yet.' });
  expect(existsSync(cli.home)).toBe(false);
  mkdirSync(cli.home, 0o755);
  const { mode } = statSync(cli.home);
  expect(await examine(cli)).toMatchObject({ home: 'limited: There is none yet.' });
  expect([statSync(cli.home).mode, readdirSync(cli.home)]).toEqual([mode, []]);
  await cli.generate('alice@example.org');
  chmodSync(cli.home, 0o755);
  expect(await examine(cli)).toMatchObject({ code: 2, home: 'failed: Other users can open it.' });
});

test('a wrong answer fails its algorithm, and no other', async () => {
  const cli = new Cli();
  const build = buildWithWrongAnswers(tempFolder(), ({ hashes, modes, argon2, signing, encryption }) => [
    hashes[3].digest,
    modes[1].sealed,
    argon2,
    signing[2].signature,
    encryption[0].packet,
  ]);
  const args = [join(build, 'cli.js'), '--home', cli.home, 'doctor'];
  const { code, stdout } = await run(process.execPath, args, { env: { ...cli.env, ...NO_DESKTOP } });
  expect(stdout).toContain('fails at: SHA256, OCB, Argon2, ed25519 signatures, rsa2048 encryption.');
  expect(code).toBe(2);
});
