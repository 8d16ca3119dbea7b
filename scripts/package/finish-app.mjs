import { copyFileSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { fromRoot } from '../build/bundle.mjs';

const FUSES = {
  // The installed command line and pinentry are this executable, run as Node.
  runAsNode: true,
  enableNodeOptionsEnvironmentVariable: false,
  enableNodeCliInspectArguments: false,
  enableEmbeddedAsarIntegrityValidation: true,
  onlyLoadAppFromAsar: true,
  // The app keeps no cookies, and this fuse would make it ask for the system's keychain.
  enableCookieEncryption: false,
  grantFileProtocolExtraPrivileges: false,
  resetAdHocDarwinSignature: true,
};

/** On Linux `keygrove` becomes the command line, which is then what a deb links and an AppImage runs. */
function installLauncher(folder) {
  renameSync(join(folder, 'keygrove'), join(folder, 'keygrove-app'));
  for (const name of ['keygrove', 'keygrove-pinentry']) {
    copyFileSync(fromRoot('resources/bin/keygrove'), join(folder, name));
  }
}

/** electron-builder's `afterPack` hook. It sets the fuses itself, since it then moves the executable. */
export async function finishApp(context) {
  const { packager, appOutDir, electronPlatformName } = context;
  await packager.addElectronFuses(context, await packager.generateFuseConfig(FUSES));
  if (electronPlatformName !== 'linux') return;
  // The fallback runtime's loader.
  rmSync(join(appOutDir, 'resources', 'app'), { recursive: true, force: true });
  installLauncher(appOutDir);
}
