import { readUserText } from '../../core/intake/read-file';
import { NoPinentry, type Pinentry } from '../../core/secrets/pinentry';
import { resolveHome } from '../../core/storage/home';
import { hasTerminal } from '../terminal/terminal';
import { terminalPinentry } from '../terminal/terminal-pinentry';
import type { GlobalOptions } from './global-options';

const MAX_PASSPHRASE_FILE_BYTES = 1024 * 1024;

export async function readPassphraseFile(path: string): Promise<string> {
  return (await readUserText(path, MAX_PASSPHRASE_FILE_BYTES)).split('\n')[0] ?? '';
}

/** Answers every passphrase question with the file's first line, and confirms only with `--yes`. */
async function filePinentry(path: string, confirms: boolean): Promise<Pinentry> {
  const passphrase = await readPassphraseFile(path);
  return {
    unattended: true,
    ask: ({ kind }) =>
      Promise.resolve(
        kind === 'confirm' && !confirms ? { outcome: 'cancel' } : { outcome: 'ok', passphrase },
      ),
  };
}

/** The dialog of the app that runs on this home, else `otherwise`. It looks for the app at each question. */
export function appPinentry(home: string, otherwise: Pinentry): Pinentry {
  return {
    async ask(prompt, signal) {
      const { connectToApp, requestOver } = await import('../../core/agent/control');
      const app = await connectToApp(home);
      if (!app) return otherwise.ask(prompt, signal);
      return (await requestOver(app, { type: 'ask', prompt }, signal)) ?? { outcome: 'cancel' };
    },
  };
}

const NOBODY: Pinentry = {
  ask: ({ kind }) =>
    Promise.reject(
      kind === 'confirm'
        ? new NoPinentry('A confirmation is needed, and there is no terminal or running app to ask on.')
        : new NoPinentry(
            'A passphrase is needed, and there is no terminal or running app to ask on.',
            'Give it with --passphrase-file FILE; an empty file means no passphrase.',
          ),
    ),
};

/** `--passphrase-file`, else the terminal, else the running app. */
export async function choosePinentry({ home, passphraseFile, yes }: GlobalOptions): Promise<Pinentry> {
  if (passphraseFile !== undefined) return filePinentry(passphraseFile, yes === true);
  return hasTerminal() ? terminalPinentry() : appPinentry(resolveHome(home), NOBODY);
}
