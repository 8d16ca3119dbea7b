import { KeygroveError } from '../../shared/errors';
import type { Pinentry } from '../core/agent/pinentry';
import { readUserFile } from '../core/storage/user-files';
import { decodeText } from '../core/text/decode';
import type { GlobalOptions } from './session';
import { hasTerminal } from './terminal';
import { terminalPinentry } from './terminal-pinentry';

const MAX_PASSPHRASE_FILE_BYTES = 1024 * 1024;

/** Answers every passphrase question with the file's first line, and confirms only with `--yes`. */
async function filePinentry(path: string, confirms: boolean): Promise<Pinentry> {
  const [passphrase = ''] = decodeText(await readUserFile(path, MAX_PASSPHRASE_FILE_BYTES)).split('\n');
  return {
    unattended: true,
    ask: ({ kind }) =>
      Promise.resolve(
        kind === 'confirm' && !confirms ? { outcome: 'cancel' } : { outcome: 'ok', passphrase },
      ),
  };
}

/** `--passphrase-file`, else the terminal. */
export async function choosePinentry({ passphraseFile, yes }: GlobalOptions): Promise<Pinentry> {
  if (passphraseFile !== undefined) return filePinentry(passphraseFile, yes === true);
  if (hasTerminal()) return terminalPinentry();
  const hint = 'Give it with --passphrase-file FILE; an empty file means no passphrase.';
  return {
    ask: () =>
      Promise.reject(
        new KeygroveError('cancelled', 'A passphrase is needed, and there is no terminal to ask on.', hint),
      ),
  };
}
