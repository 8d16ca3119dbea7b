import { homedir } from 'node:os';
import { join, resolve } from 'node:path';

/** `--home`, else KEYGROVE_HOME, else the platform's per-user data folder. */
export function resolveHome(flag?: string): string {
  const chosen = flag || process.env.KEYGROVE_HOME;
  if (chosen) return resolve(chosen);
  if (process.platform === 'darwin') return join(homedir(), 'Library', 'Application Support', 'Keygrove');
  if (process.platform === 'win32')
    return join(process.env.APPDATA || join(homedir(), 'AppData', 'Roaming'), 'Keygrove');
  return join(process.env.XDG_DATA_HOME || join(homedir(), '.local', 'share'), 'keygrove');
}
