import { finishApp } from './scripts/package/finish-app.mjs';

const encrypted = { name: 'OpenPGP file', mimeType: 'application/pgp-encrypted', role: 'Viewer' };

export default {
  appId: 'org.keygrove.Keygrove',
  directories: { output: 'release', buildResources: 'resources' },
  icon: 'resources/icon.png',
  files: ['dist/**'],
  extraResources: [{ from: 'dist/THIRD-PARTY-LICENCES.txt', to: 'THIRD-PARTY-LICENCES.txt' }],
  npmRebuild: false,
  publish: null,
  afterPack: finishApp,
  fileAssociations: [
    { ext: 'gpg', ...encrypted },
    { ext: 'pgp', ...encrypted },
    { ext: 'asc', name: 'Armored OpenPGP file', mimeType: 'application/pgp-keys', role: 'Viewer' },
    { ext: 'sig', name: 'OpenPGP signature', mimeType: 'application/pgp-signature', role: 'Viewer' },
  ],
  // A deb must name a home page and a maintainer; whoever publishes one sets their own.
  extraMetadata: { homepage: process.env.KEYGROVE_HOMEPAGE ?? 'https://example.org/keygrove' },
  linux: {
    target: ['AppImage', 'deb'],
    executableName: 'keygrove',
    // Paths, not URLs. Naming any argument also keeps the default "--no-sandbox" out of an AppImage's entry.
    executableArgs: ['%F'],
    category: 'Utility;Security',
    synopsis: 'OpenPGP key manager',
    maintainer: process.env.KEYGROVE_MAINTAINER ?? 'Keygrove <keygrove@example.org>',
    desktop: { entry: { Keywords: 'OpenPGP;GPG;SSH;encrypt;decrypt;sign;keys;' } },
  },
  deb: {
    appArmorProfile: 'resources/linux/apparmor-profile',
    fpm: [
      'resources/linux/keygrove-pinentry=/usr/bin/keygrove-pinentry',
      'release/completion.bash=/usr/share/bash-completion/completions/keygrove',
      'release/completion.zsh=/usr/share/zsh/vendor-completions/_keygrove',
    ],
  },
  mac: {
    target: ['dmg', 'zip'],
    category: 'public.app-category.utilities',
    hardenedRuntime: true,
    entitlements: 'resources/entitlements.mac.plist',
    entitlementsInherit: 'resources/entitlements.mac.plist',
    extraResources: [
      { from: 'resources/bin/keygrove', to: 'bin/keygrove' },
      { from: 'resources/bin/keygrove', to: 'bin/keygrove-pinentry' },
    ],
  },
  win: {
    target: ['nsis'],
    extraResources: [{ from: 'resources/bin', to: 'bin', filter: ['*.cmd'] }],
  },
  // File associations need an installation for all users.
  nsis: { oneClick: false, perMachine: true },
};
