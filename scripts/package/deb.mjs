// Makes the deb from the unpacked app, with dpkg-deb alone. It needs no scripts: triggers update the desktop's caches.
import { execFileSync } from 'node:child_process';
import { chmodSync, cpSync, mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fromRoot, readJson } from '../build/bundle.mjs';

const APP = 'opt/Keygrove';
const ARCHITECTURES = { x64: 'amd64', arm64: 'arm64' };
const DEPENDS = [
  'libgtk-3-0t64 | libgtk-3-0',
  'libasound2t64 | libasound2',
  'libgbm1',
  'libnss3',
  'libnotify4',
  // Loaded at run time, so no tool lists it.
  'libx11-xcb1',
  'desktop-file-utils',
  'shared-mime-info',
  'wl-clipboard',
  'xdg-utils',
];
const COPIES = {
  'usr/share/applications/keygrove.desktop': 'resources/linux/keygrove.desktop',
  'usr/share/icons/hicolor/128x128/apps/keygrove.png': 'resources/icons/app.png',
  'usr/share/icons/hicolor/scalable/apps/keygrove.svg': 'resources/icon.svg',
};
const COMPLETIONS = {
  'usr/share/bash-completion/completions/keygrove': 'bash',
  'usr/share/zsh/vendor-completions/_keygrove': 'zsh',
};

function fill(root, unpacked) {
  const place = (path) => {
    mkdirSync(dirname(join(root, path)), { recursive: true });
    return join(root, path);
  };
  cpSync(unpacked, place(APP), { recursive: true });
  for (const [path, source] of Object.entries(COPIES)) cpSync(fromRoot(source), place(path));
  for (const [path, shell] of Object.entries(COMPLETIONS))
    writeFileSync(
      place(path),
      execFileSync(process.execPath, [fromRoot('dist/cli.js'), 'completion', shell]),
    );
  for (const name of ['keygrove', 'keygrove-pinentry'])
    symlinkSync(`/${APP}/${name}`, place(`usr/bin/${name}`));
  mkdirSync(join(root, 'DEBIAN'));
  // Whatever the builder's umask was.
  execFileSync('chmod', ['-R', 'u=rwX,go=rX', root]);
  // Chromium's sandbox uses this helper where user namespaces are forbidden, as on Ubuntu 24.04.
  chmodSync(join(root, APP, 'chrome-sandbox'), 0o4755);
}

function control(root, version, warning) {
  const fields = {
    Package: 'keygrove',
    Version: version,
    Architecture: ARCHITECTURES[process.arch],
    Maintainer: process.env.KEYGROVE_MAINTAINER ?? 'Keygrove <keygrove@example.org>',
    Homepage: process.env.KEYGROVE_HOMEPAGE,
    'Installed-Size': Number.parseInt(execFileSync('du', ['-sk', root], { encoding: 'utf8' }), 10),
    Depends: DEPENDS.join(', '),
    Section: 'utils',
    Priority: 'optional',
    Description: `OpenPGP key manager${warning ? ' (TEST BUILD)' : ''}\n ${warning ?? readJson('package.json').description}`,
  };
  const given = Object.entries(fields).filter(([, value]) => value);
  return given.map(([name, value]) => `${name}: ${value}\n`).join('');
}

/** Returns the deb's path. With a `warning` it is a test build, whose version sorts before the release's. */
export function buildDeb(unpacked, warning) {
  const version = readJson('package.json').version.replaceAll('-', '~') + (warning ? '~test' : '');
  const deb = fromRoot(`release/keygrove_${version}_${ARCHITECTURES[process.arch]}.deb`);
  const root = mkdtempSync(fromRoot('release/deb-'));
  try {
    fill(root, unpacked);
    writeFileSync(join(root, 'DEBIAN/control'), control(root, version, warning));
    const compression = warning ? ['-Zgzip', '-z1'] : ['-Zxz'];
    execFileSync('dpkg-deb', ['--root-owner-group', ...compression, '--build', root, deb]);
  } finally {
    rmSync(root, { recursive: true, force: true });
  }
  return deb;
}
