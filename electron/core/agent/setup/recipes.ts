/** What each of the three switches puts where. */
import { existsSync } from 'node:fs';
import { homedir } from 'node:os';
import { basename, join } from 'node:path';
import type { Integration } from '../../../../shared/api/agent';
import { KeygroveError } from '../../../../shared/errors';
import { ownCommand } from '../../storage/own-command';
import { gnupgPlaces } from '../gpg/gpgconf';
import { SSH_SOCKET, socketPath } from '../sockets/paths';

export interface Recipe {
  /** Lines to append to files of the user's. */
  configs: { path: string; lines: string[] }[];
  notes: string[];
}

/** In a remote login the forwarded agent stays in use: our prompts would appear on a screen elsewhere. */
const SSH_SCOPE = process.platform === 'win32' ? 'Host *' : 'Match !exec "printenv SSH_CONNECTION"';

const LAUNCHERS = {
  gpg: { name: 'start-agent', args: 'agent start' },
  pinentry: { name: 'pinentry', args: 'agent pinentry "$@"' },
};

export const NOTES_ON_LEAVING: Record<Integration, string[]> = {
  ssh: ['Terminals and programs that are open keep SSH_AUTH_SOCK until you log in again.'],
  gpg: ['Keygrove gives up the socket, and gpg starts gpg-agent again when it next needs one.'],
  pinentry: ['A running gpg-agent reloads its configuration, and so forgets its passphrases.'],
};

function shellWord(word: string): string {
  return /^[\w./=:@+-]+$/.test(word) ? word : `'${word.replaceAll("'", `'\\''`)}'`;
}

/** GnuPG runs a program without arguments of ours, so a script in the home names the command and the home. */
export function launcherOf(home: string, integration: Integration): { path: string; lines: string[] } | null {
  if (integration === 'ssh') return null;
  const { name, args } = LAUNCHERS[integration];
  // Plain Node ignores the variable, and Electron's worker threads cannot tell which of the two they are in.
  const words = [...ownCommand(), `--home=${home}`].map(shellWord).join(' ');
  return {
    path: join(home, 'bin', name),
    lines: ['#!/bin/sh', `ELECTRON_RUN_AS_NODE=1 exec ${words} ${args}`],
  };
}

/** What the lines of a switch say where they point at this home, as the files spell it. */
export function signatureLines(home: string, integration: Integration): string[] {
  const launcher = launcherOf(home, integration);
  if (launcher) return [`${integration === 'gpg' ? 'agent' : 'pinentry'}-program ${launcher.path}`];
  const socket = socketPath(home, SSH_SOCKET).replaceAll('\\', process.platform === 'win32' ? '/' : '\\');
  return [
    `  IdentityAgent "${socket.replace(/["\\]/g, '\\$&').replaceAll('%', '%%')}"`,
    `[ -n "$SSH_CONNECTION" ] || export SSH_AUTH_SOCK=${shellWord(socket)}`,
  ];
}

/** The file that the user's login shell reads; null where it is not a POSIX shell. */
function loginFile(): string | null {
  const shell = basename(process.env.SHELL ?? 'sh');
  if (process.platform === 'win32' || ['fish', 'csh', 'tcsh', 'nu'].includes(shell)) return null;
  if (shell === 'zsh') return join(process.env.ZDOTDIR || homedir(), '.zprofile');
  const preferred = shell === 'bash' ? ['.bash_profile', '.bash_login'] : [];
  return preferred.map((name) => join(homedir(), name)).find(existsSync) ?? join(homedir(), '.profile');
}

function sshRecipe(home: string): Recipe {
  const [identityAgent = '', variable = ''] = signatureLines(home, 'ssh');
  const login = loginFile();
  return {
    configs: [
      { path: join(homedir(), '.ssh', 'config'), lines: [SSH_SCOPE, identityAgent] },
      ...(login ? [{ path: login, lines: [variable] }] : []),
    ],
    notes: [
      'ssh uses Keygrove at once, except in a remote login and for hosts that have an IdentityAgent line further up.',
      login
        ? 'ssh-add and git’s SSH signing follow SSH_AUTH_SOCK, from your next login on.'
        : `For ssh-add and git’s SSH signing, set SSH_AUTH_SOCK to ${socketPath(home, SSH_SOCKET)} in your shell.`,
    ],
  };
}

export async function recipeOf(home: string, integration: Integration): Promise<Recipe> {
  if (/[\r\n]/.test(home))
    throw new KeygroveError(
      'unsupported',
      'No configuration file can name a home that has a line break in its path.',
    );
  if (integration === 'ssh') return sshRecipe(home);
  if (process.platform === 'win32')
    throw new KeygroveError('unsupported', 'This switch is not available on Windows.');
  const gnupg = await gnupgPlaces();
  const lines = signatureLines(home, integration);
  if (integration === 'pinentry')
    return {
      configs: [{ path: join(gnupg.home, 'gpg-agent.conf'), lines }],
      notes: NOTES_ON_LEAVING.pinentry,
    };
  return {
    configs: [{ path: join(gnupg.home, 'gpg.conf'), lines }],
    notes: [
      `Keygrove listens at ${gnupg.socket}. A gpg-agent that holds this socket is stopped, now and whenever Keygrove starts.`,
      'Secret keys that are only in GnuPG or on a smartcard are out of gpg’s reach while this is on. They are not touched.',
      'gpg needs the public halves of your keys: keygrove export-public KEY | gpg --import',
    ],
  };
}
