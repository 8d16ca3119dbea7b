import type { Undoable } from '../../shared/activity';
import type { CallName } from '../../shared/api';
import type { FileHandle } from '../../shared/api/call';
import type { KeyProperties } from '../../shared/api/keys';
import { keyIdOf } from '../../shared/text';
import type { Master, Subkey } from '../../shared/tree';
import { call, type CallArgs, nameOf, toast, type Work } from '../app';

export const SHARE_IT = 'Share the key to let others know.';

/** What a dialog about one key gets. */
export interface KeyProps {
  master: Master;
  properties: KeyProperties;
}

/** A change to a key as a dialog's work: one call, then a toast with Undo. */
export function change<Name extends CallName>(
  name: Name,
  args: CallArgs<Name>,
  message: string,
  detail: string = SHARE_IT,
): Work<void> {
  return async (options) => {
    const { undoToken } = (await call(name, args, options)) as Undoable;
    toast(message, { undoToken, detail });
  };
}

/** Asks where to save, then writes there. False where the user cancels, which keeps a dialog open. */
export async function saveAs(
  title: string,
  name: string,
  write: (file: FileHandle) => Promise<unknown>,
): Promise<boolean> {
  const file = await call('shell.chooseSaveFile', { title, name });
  if (!file) return false;
  await write(file);
  toast(`Saved ${file.name}`, {
    action: { label: 'Show in folder', run: () => call('shell.showInFolder', { file: file.id }) },
  });
  return true;
}

export async function chooseFile(title: string): Promise<FileHandle | undefined> {
  return (await call('shell.chooseFiles', { title, kind: 'file' }))[0];
}

export function fileName([first, ...others]: Master[], ending: string): string {
  if (!first || others.length > 0) return `keys-${ending}`;
  const owner = nameOf(first)
    .replace(/[^\p{L}\p{N}]+/gu, '-')
    .slice(0, 40);
  return `${owner}-${keyIdOf(first.fingerprint)}-${ending}`;
}

/** The subkeys that the master binds, without the loose keys that are only filed under it. */
export function boundSubkeys({ subkeys }: Master): Subkey[] {
  return subkeys.filter(({ link }) => link === 'bound' || link === 'cross');
}

/** Whether the key's own secret file holds this secret. A merged loose key keeps its secret elsewhere. */
export function holdsSecret(key: Master | Subkey): boolean {
  return key.secret === 'present' && !('loose' in key && key.loose);
}

export function hasSecrets(master: Master): boolean {
  return [master, ...boundSubkeys(master)].some(holdsSecret);
}

export function canEdit(master: Master): boolean {
  return master.secret === 'present' && !master.revoked;
}

export const PREFERENCE_TITLES = {
  ciphers: 'Ciphers',
  hashes: 'Hashes',
  compression: 'Compression',
} as const;

export const IN_TRASH = 'It is in the trash, under Settings.';
