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
  // scripts/package/deb.mjs makes the deb.
  linux: {
    target: ['AppImage'],
    executableName: 'keygrove',
    icon: 'resources/icon.svg',
    // An empty list keeps the default "--no-sandbox" out of the entry. The builder adds "%U" itself.
    executableArgs: [],
    category: 'Utility',
    synopsis: 'OpenPGP key manager',
    desktop: { entry: { Keywords: 'OpenPGP;GPG;SSH;encrypt;decrypt;sign;keys;' } },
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
