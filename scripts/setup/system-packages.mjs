import { spawnSync } from 'node:child_process';
import { run, say } from './run.mjs';
import { servicesOf, withoutStarting } from './services.mjs';

/** Debian's names. */
const APP_PACKAGES = ['libgtk-3-0', 'libnss3', 'libasound2', 'libgbm1', 'libx11-xcb1'];

const TEST_PACKAGES = [
  ...APP_PACKAGES,
  // A desktop for the end-to-end tests.
  'xvfb',
  'xauth',
  'openbox',
  'trayer',
  'xdotool',
  'dbus-x11',
  // The programs and keys that Keygrove is tested against.
  'bzip2',
  'debian-keyring',
  'git',
  'gnupg',
  'gnupg-utils',
  'gnupg1',
  'gpg-wks-client',
  'iproute2',
  'microsocks',
  'onak',
  'openssh-client',
  'openssh-server',
  'openssl',
  'pass',
  'procps',
  'sq',
  'sqlite3',
  'sqop',
  'time',
  'tinyproxy-bin',
  'zsh',
];

const PACKAGES = {
  app: APP_PACKAGES,
  test: TEST_PACKAGES,
  packaged: [
    ...TEST_PACKAGES,
    'debian-archive-keyring',
    'desktop-file-utils',
    'mmdebstrap',
    'squashfs-tools',
  ],
  platforms: [...TEST_PACKAGES, 'sway', 'wine', 'wine64', 'wl-clipboard'],
};

/** Installed packages and what they provide; undefined where there is no dpkg. */
function installedPackages() {
  const format = '${db:Status-Status} ${Package}, ${Provides}\n';
  const { stdout, status } = spawnSync('dpkg-query', ['-W', '-f', format], {
    encoding: 'utf8',
    maxBuffer: 1 << 26,
  });
  if (status !== 0) return undefined;
  const lines = stdout.split('\n').filter((line) => line.startsWith('installed '));
  return new Set(
    lines.flatMap((line) => line.slice('installed '.length).split(', ')).map((name) => name.split(' ')[0]),
  );
}

/** Since Debian 13 and Ubuntu 24.04 some libraries' names end in "t64". */
function currentName(name) {
  const isRenamed =
    name.startsWith('lib') && spawnSync('apt-cache', ['show', `${name}t64`]).stdout?.length > 0;
  return isRenamed ? `${name}t64` : name;
}

/** Installs what is missing as root on Debian; otherwise prints the line to run, and exits. */
export function ensureSystemPackages(purpose) {
  const names = PACKAGES[purpose];
  if (process.platform !== 'linux') return;
  const installed = installedPackages();
  if (!installed)
    return say(`This is not Debian. If something is missing, install the likes of: ${names.join(' ')}`);
  const missing = names.filter((name) => !installed.has(name));
  if (missing.length === 0) return;
  const install = () => ['install', '-y', '--no-install-recommends', ...missing.map(currentName)];
  const services = servicesOf(missing);
  if (process.getuid() !== 0) {
    // apt alone would start the servers among them.
    const line =
      services.length > 0
        ? `sudo ${process.execPath} scripts/setup.mjs ${purpose} --system-only`
        : `sudo apt-get update && sudo apt-get ${install().join(' ')}`;
    say(`These system packages are missing: ${missing.join(' ')}\nRun this, then try again:\n\n  ${line}\n`);
    process.exit(1);
  }
  say(`Installing system packages: ${missing.join(' ')}`);
  const options = {
    env: { ...process.env, DEBIAN_FRONTEND: 'noninteractive' },
    stdio: ['ignore', 'ignore', 2],
  };
  const patient = ['-qq', '-o', 'DPkg::Lock::Timeout=300'];
  // One unreachable source fails the update, though the others may have all we need.
  run('apt-get', [...patient, 'update'], options);
  const status = withoutStarting(services, () => run('apt-get', [...patient, ...install()], options));
  if (status !== 0) process.exit(status);
}
