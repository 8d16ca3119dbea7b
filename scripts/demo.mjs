// Opens the app on a throwaway home, which is removed when the app quits.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fromRoot } from './build/bundle.mjs';
import { importTypeScript } from './import-typescript.mjs';
import { run, say } from './setup/run.mjs';

const { DEMO_PASSPHRASE, fillDemoHome } = importTypeScript('scripts/demo/fill-home.ts');
const { profileFolder } = importTypeScript('electron/main/profile.ts');
const cli = fromRoot('dist/cli.js');
const folder = mkdtempSync(join(tmpdir(), 'keygrove-demo-'));

// Ctrl+C reaches the app too; this process stays to clean up.
process.on('SIGINT', () => {});
try {
  say('Making the demo keys…');
  const home = await fillDemoHome(cli, folder);
  say(`The passphrase is "${DEMO_PASSPHRASE}". Quit from the menu or the tray, or press Ctrl+C.`);
  process.exitCode = run(process.execPath, [cli, `--home=${home}`, ...process.argv.slice(2)]);
  rmSync(profileFolder(home), { recursive: true, force: true, maxRetries: 3 });
} finally {
  rmSync(folder, { recursive: true, force: true });
}
