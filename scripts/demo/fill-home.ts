import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { demoFiles, userId } from './files';

export const DEMO_PASSPHRASE = 'demo passphrase';

/** Makes a home in `folder` whose keys show every badge and state, with the command line at `cli`. */
export async function fillDemoHome(cli: string, folder: string): Promise<string> {
  const home = join(folder, 'home');
  const files = { ...(await demoFiles()), passphrase: DEMO_PASSPHRASE };
  for (const [name, content] of Object.entries(files)) writeFileSync(join(folder, name), content);
  const keygrove = (...args: string[]): string => {
    const globals = [`--home=${home}`, '--passphrase-file=passphrase', '--yes'];
    return execFileSync(process.execPath, [cli, ...globals, ...args], {
      cwd: folder,
      stdio: 'pipe',
    }).toString();
  };

  const alice = keygrove('generate', userId('Alice Lindqvist')).trim();
  keygrove('add-subkey', alice, '--usage=auth', '--tag=ssh-client');
  keygrove('import-secret', 'friends.gpg', 'offline.gpg', 'card.gpg');
  keygrove('certify', 'bruno@example.org');
  keygrove('trust', 'bruno@example.org', 'full');
  keygrove('trust', 'chiara@example.org', 'marginal');
  keygrove('trust', 'leo@example.org', 'never');
  keygrove('disable', 'hiro@example.org');
  keygrove(
    'import-secret',
    'claim.gpg',
    'chiara@example.org/ssh-server=server.pem',
    `ghost:${userId('Oskar Novak')}/ssh-client=laptop.pem`,
    // A key with this user ID is here but not certified, so the ghost shows it as a candidate.
    `ghost:${userId('Noor Aziz')}/ssh-client=desktop.pem`,
    'orphan:ipsec=gateway.pem',
    'orphan:tor=onion.pem',
  );
  return home;
}
