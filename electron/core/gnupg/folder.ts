import { existsSync, realpathSync, statSync } from 'node:fs';
import { homedir } from 'node:os';
import { join, resolve } from 'node:path';
import { KeygroveError, systemCode, toFailure } from '../../../shared/errors';
import { KEY_LIMITS } from '../base/limits';
import { readUserFile } from '../intake/read-file';

export function expandHome(path: string): string {
  return path.replace(/^~(?=[/\\]|$)/, () => homedir());
}

/** GNUPGHOME, else the platform's default. */
export function defaultGnupgFolder(
  env: NodeJS.ProcessEnv = process.env,
  platform: string = process.platform,
): string {
  if (env.GNUPGHOME) return resolve(expandHome(env.GNUPGHOME));
  if (platform !== 'win32') return join(homedir(), '.gnupg');
  return join(env.APPDATA ?? join(homedir(), 'AppData', 'Roaming'), 'gnupg');
}

export function noGnupgFolder(message: string): KeygroveError {
  return new KeygroveError('not-found', message, 'Name the folder that "gpg --version" shows as Home.');
}

/** A GnuPG folder, which is only ever read. A file that cannot be read is named in `skipped`, and the rest go on. */
export class GnupgFolder {
  readonly path: string;
  readonly skipped: string[] = [];
  readonly notes: string[] = [];

  constructor(path: string) {
    const stats = statSync(path, { throwIfNoEntry: false });
    if (!stats) throw noGnupgFolder(`There is no GnuPG folder at ${path}.`);
    if (!stats.isDirectory()) throw noGnupgFolder(`${path} is a file, not a GnuPG folder.`);
    this.path = realpathSync(path);
  }

  has(name: string): boolean {
    return existsSync(resolve(this.path, name));
  }

  /** null where the file is absent, empty or of no use. */
  async read<Value>(name: string, parse: (bytes: Buffer) => Value): Promise<Value | null> {
    try {
      const bytes = await readUserFile(resolve(this.path, name), KEY_LIMITS.keyringFileBytes);
      return bytes.length > 0 ? parse(bytes) : null;
    } catch (error) {
      if (systemCode(error) !== 'ENOENT') this.skip(name, error);
      return null;
    }
  }

  skip(subject: string, error: unknown): void {
    const { message, hint } = toFailure(error);
    this.skipped.push(`${subject}: ${message}${hint ? ` ${hint}` : ''}`);
  }
}
