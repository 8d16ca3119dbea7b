import { createHash } from 'node:crypto';
import { chmodSync, existsSync, lstatSync, mkdirSync, realpathSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { KeygroveError } from '../../../../shared/errors';
import { listIfPresent, PRIVATE_FOLDER } from '../../storage/files';
import { withTrueCase } from '../../storage/windows-names';

/** The size of `sun_path`, less its terminator. */
export const MAX_SOCKET_PATH_BYTES = process.platform === 'linux' ? 107 : 103;

export const SSH_SOCKET = 'ssh';

const LONGEST_NAME = 'agent-4294967295';

/** It depends on the home alone, since ssh's configuration names it and gpg-agent starts us with little environment. */
function socketPrefix(home: string): string {
  const realHome = withTrueCase(existsSync(home) ? realpathSync(home) : home);
  const digest = createHash('sha256').update(realHome).digest('hex').slice(0, 16);
  if (process.platform === 'win32') return `\\\\.\\pipe\\keygrove-${digest}-`;
  const inHome = join(realHome, 'sockets/');
  const fits = Buffer.byteLength(inHome + LONGEST_NAME) <= MAX_SOCKET_PATH_BYTES;
  return fits ? inHome : `/tmp/keygrove-${process.getuid?.()}-${digest}/`;
}

/** Where a home's own socket lies. It refuses a folder that another user could have prepared. */
export function socketPath(home: string, name: string): string {
  const path = socketPrefix(home) + name;
  const folder =
    process.platform === 'win32' ? undefined : lstatSync(dirname(path), { throwIfNoEntry: false });
  if (folder && (!folder.isDirectory() || folder.uid !== process.getuid?.())) {
    throw new KeygroveError(
      'io',
      `${dirname(path)} is not a folder of yours, so the agent's sockets cannot be there.`,
      'Remove it, or use a home with a shorter path.',
    );
  }
  return path;
}

/** For the process that will listen at one of the home's sockets. */
export function prepareSocketFolder(home: string): void {
  if (process.platform === 'win32') return;
  const folder = (): string => dirname(socketPath(home, SSH_SOCKET));
  if (!existsSync(folder())) mkdirSync(folder(), { mode: PRIVATE_FOLDER, recursive: existsSync(home) });
  chmodSync(folder(), PRIVATE_FOLDER);
}

/** The home's sockets whose names start so, live or not. */
export function listSockets(home: string, start: string): string[] {
  const prefix = socketPath(home, start);
  const folder = prefix.slice(0, -basename(prefix).length);
  return listIfPresent(folder)
    .map((name) => folder + name)
    .filter((path) => path.startsWith(prefix));
}
