// The deb in a Debian root that has nothing else. apt fetches that root, and the deb's dependencies.
import { execFileSync, spawn } from 'node:child_process';
import { copyFileSync, existsSync, mkdirSync, mkdtempSync, readFileSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { flipFuses, FuseV1Options, FuseVersion } from '@electron/fuses';
import { expect, test } from '../e2e/support';
import { run, succeed } from '../support/run';
import { DEBIAN_KEYRING, digestFolder } from '../support/temp';
import { built } from './built';

const USER = 4321;
const HOME = '/home/user';
const KEYS = `${HOME}/.local/share/keygrove`;
/** What the root sees of this machine. The mounts last as long as one command. */
const LENT = {
  '/tmp/.X11-unix': '/tmp/.X11-unix',
  '/mnt/node': process.execPath,
  [DEBIAN_KEYRING]: DEBIAN_KEYRING,
};
/** What the journey needs of the checkout. It is copied, since the checkout may be closed to other users. */
const DRIVER = [
  'test',
  'electron',
  'shared',
  'package.json',
  'playwright.config.mjs',
  ...['@playwright', 'playwright', 'playwright-core', 'axe-core'].map((name) => `node_modules/${name}`),
];

test.describe.configure({ mode: 'serial' });
test.skip(process.getuid() !== 0, 'A clean root needs root.');

let root: string;

function entering(uid: number, script: string) {
  const mounts = Object.entries({ ...LENT, '/dev': '/dev', '/proc': '/proc', '/sys': '/sys' }).map(
    ([inside, outside]) => `mount --rbind '${outside}' '${root}${inside}'`,
  );
  const variables = `PATH=/usr/sbin:/usr/bin LANG=C.UTF-8 HOME=${uid ? HOME : '/root'} DISPLAY=${process.env.DISPLAY}`;
  const enter = `exec chroot --userspec=${uid}:${uid} '${root}' env -i ${variables} sh -ec "cd; $0"`;
  return ['--mount', 'sh', '-ec', [...mounts, enter].join('\n'), script];
}

async function as(uid: number, script: string) {
  const { code, stdout, stderr } = await run('unshare', entering(uid, script));
  expect(code, `${script}\n${stdout}\n${stderr}`).toBe(0);
  return stdout;
}

const apt = (line: string) =>
  as(0, `DEBIAN_FRONTEND=noninteractive apt-get -qq -y --no-install-recommends ${line}`);

test.beforeAll(async () => {
  test.setTimeout(600_000);
  root = mkdtempSync(join(tmpdir(), 'keygrove-root-'));
  const options = [
    '--quiet',
    '--variant=apt',
    '--dpkgopt=force-unsafe-io',
    '--aptopt=Acquire::Check-Valid-Until "false"',
  ];
  await succeed(run('mmdebstrap', [...options, 'bookworm', root]));
  for (const folder of ['tmp/.X11-unix', 'mnt/checkout']) mkdirSync(join(root, folder), { recursive: true });
  execFileSync('touch', [join(root, 'mnt/node'), join(root, DEBIAN_KEYRING)]);
  execFileSync('chmod', ['755', root, join(root, 'mnt')]);
  await as(0, `useradd --create-home --uid ${USER} user; apt-get -qq update`);
});

test.afterAll(() => rmSync(root, { recursive: true, force: true }));

test('apt installs it with all that it needs', async () => {
  copyFileSync(built('.deb'), join(root, 'tmp/keygrove.deb'));
  await apt('install /tmp/keygrove.deb');
  expect(await as(USER, 'ldd /opt/Keygrove/keygrove-app')).not.toContain('not found');
  expect(await as(USER, 'desktop-file-validate /usr/share/applications/keygrove.desktop')).toBe('');
  expect(await as(USER, 'echo GETINFO flavor | keygrove-pinentry')).toContain('D keygrove');

  const theme = readFileSync(join(root, 'usr/share/icons/hicolor/index.theme'), 'utf8');
  const folders = (await as(0, 'dpkg -L keygrove')).match(/(?<=hicolor\/)\w+\/apps(?=\/)/g);
  expect(folders).toHaveLength(2);
  for (const folder of folders) expect(theme).toContain(`[${folder}]`);

  const [cryptography] = JSON.parse(await as(USER, 'keygrove doctor --json')).findings;
  const intended = JSON.parse(readFileSync('package.json', 'utf8')).devDependencies.electron;
  const isTestBuild = !cryptography.detail.includes(`Electron ${intended} `);
  const described = await as(0, 'dpkg -s keygrove');
  expect([described.includes('~test'), described.includes('TEST BUILD')]).toEqual([isTestBuild, isTestBuild]);
});

test("an ordinary user opens a .gpg file through its association, in Chromium's sandbox", async () => {
  await as(
    USER,
    `: > none; keygrove --passphrase-file none generate alice@example.org
    echo Hello | keygrove encrypt -r alice@example.org -o 'a letter.txt.gpg' -`,
  );
  await apt('install libglib2.0-bin');
  const opening = spawn('unshare', entering(USER, "gio open 'a letter.txt.gpg'"), { stdio: 'ignore' });
  const appIds = async () =>
    (await run('pgrep', ['-u', `${USER}`, '-f', 'keygrove-app'])).stdout.split('\n').filter(Boolean);
  try {
    const letter = join(root, HOME, 'a letter.txt');
    await expect
      .poll(() => existsSync(letter) && readFileSync(letter, 'utf8'), { timeout: 60_000 })
      .toBe('Hello\n');
    const page = (await run('pgrep', ['-u', `${USER}`, '-f', 'type=renderer'])).stdout.split('\n')[0];
    expect(readFileSync(`/proc/${page}/status`, 'utf8')).toMatch(/^Seccomp:\s+2$/m);
  } finally {
    opening.kill();
    await run('kill', (await appIds()).slice(0, 1));
    await expect.poll(appIds).toEqual([]);
  }
});

test('that user makes the journey', async () => {
  await apt('install gpg gpg-agent gpgconf');
  execFileSync('cp', ['-rL', '--parents', ...DRIVER, join(root, 'mnt/checkout')]);
  await as(0, 'chmod -R a+rX /mnt/checkout');
  // The test driver needs the debugger.
  await flipFuses(join(root, 'opt/Keygrove/keygrove-app'), {
    version: FuseVersion.V1,
    [FuseV1Options.EnableNodeCliInspectArguments]: true,
  });
  const playwright =
    '/mnt/node node_modules/@playwright/test/cli.js test -c test/packaged/journey.config.mjs';
  expect(await as(USER, `cd /mnt/checkout; KEYGROVE_PACKAGED=/opt/Keygrove ${playwright}`)).toContain(
    '6 passed',
  );
});

test('apt removes it, and leaves the home whole', async () => {
  const before = digestFolder(join(root, KEYS));
  expect(readdirSync(join(root, KEYS, 'secrets'))).toHaveLength(1);
  await apt('purge keygrove');
  expect(await as(0, 'test ! -e /opt/Keygrove; find /usr /etc -iname "*keygrove*"')).toBe('');
  expect(digestFolder(join(root, KEYS))).toEqual(before);
});
