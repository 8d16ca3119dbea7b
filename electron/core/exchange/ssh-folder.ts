import { readdir, stat } from 'node:fs/promises';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { KeygroveError, systemCode } from '../../../shared/errors';
import { looksLikeKeyFile } from '../intake/key-file-marks';
import { readUserFile } from '../intake/read-file';

const LARGEST_KEY_BYTES = 64 * 1024;
/** These list other people's keys, or are certificates. */
const NOT_OWN_KEYS =
  /^(?:known_hosts|authorized_keys|allowed_signers|revoked|config|environment)|-cert\.pub$/;

export const SSH_IMPORT = { secrets: true, tag: 'ssh-client' };

export function sshFolder(): string {
  return join(homedir(), '.ssh');
}

async function isKeyFile(path: string): Promise<boolean> {
  const stats = await stat(path).catch(() => null);
  if (!stats?.isFile() || stats.size > LARGEST_KEY_BYTES) return false;
  // One that cannot be read is passed on, for the import to name the cause.
  return readUserFile(path, LARGEST_KEY_BYTES).then(looksLikeKeyFile, () => true);
}

/** The user's own key files in an SSH folder, whatever they are called. */
export async function listSshKeyFiles(folder: string = sshFolder()): Promise<string[]> {
  const names = await readdir(folder).catch((error: unknown) => {
    if (systemCode(error) === 'ENOENT') return [];
    throw error;
  });
  const paths: string[] = [];
  for (const name of names.filter((one) => !NOT_OWN_KEYS.test(one)).sort()) {
    if (await isKeyFile(join(folder, name))) paths.push(join(folder, name));
  }
  if (paths.length > 0) return paths;
  throw new KeygroveError(
    'not-found',
    `There are no SSH keys in ${folder}.`,
    'Make one with "ssh-keygen -t ed25519".',
  );
}
