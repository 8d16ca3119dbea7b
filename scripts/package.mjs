// Builds the installers for this platform into release/. With --dir it builds only the unpacked app.
// Other arguments go to electron-builder, which then downloads the official Electron itself.
import { execFileSync, spawnSync } from 'node:child_process';
import { dirname } from 'node:path';
import { fromRoot, readJson } from './build/bundle.mjs';
import { importTypeScript } from './import-typescript.mjs';
import { buildDeb } from './package/deb.mjs';
import { runOrExit, say } from './setup/run.mjs';

const intended = readJson('package.json').devDependencies.electron;

function electronBuilder(args) {
  runOrExit('npx', ['electron-builder', '--config=electron-builder.config.mjs', ...args], {
    // In CI it would link files instead of copying them, and then set the fuses in the cached runtime too.
    env: { ...process.env, USE_HARD_LINKS: 'false' },
  });
}

async function localRuntime() {
  const electron = await importTypeScript('electron/cli/launch/runtime.ts').findElectron(intended);
  const env = { ...process.env, ELECTRON_RUN_AS_NODE: '1' };
  const version = execFileSync(electron, ['-p', 'process.versions.electron'], { env, encoding: 'utf8' });
  return { folder: dirname(electron), version: version.trim() };
}

async function packageForLinux(isUnpackedOnly) {
  const { folder, version } = await localRuntime();
  const isTestBuild = version !== intended;
  // Where Electron could not be downloaded, the AppImage's tools cannot be either.
  const hasImage = !isUnpackedOnly && (!isTestBuild || Boolean(process.env.APPIMAGE_TOOLS_PATH));
  electronBuilder([
    ...(hasImage ? [] : ['--dir']),
    `--config.electronDist=${folder}`,
    `--config.electronVersion=${version}`,
    ...(isTestBuild ? ['--config.appImage.artifactName=${productName}-${version}-test.${ext}'] : []),
  ]);
  if (isUnpackedOnly) return;
  if (!hasImage) say('No AppImage was built: set APPIMAGE_TOOLS_PATH to its tools.');
  if (spawnSync('dpkg-deb', ['--version']).error) return say('No deb was built: install dpkg-deb.');
  const warning = `A test build on Electron ${version} instead of ${intended}. Do not publish it.`;
  const unpacked = fromRoot(`release/linux${process.arch === 'x64' ? '' : `-${process.arch}`}-unpacked`);
  say(`Built ${buildDeb(unpacked, isTestBuild ? warning : undefined)}`);
  if (isTestBuild) say(warning);
}

const args = process.argv.slice(2);
if (process.platform === 'linux' && args.every((arg) => arg === '--dir'))
  await packageForLinux(args.length > 0);
else electronBuilder(args);
