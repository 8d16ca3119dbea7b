import type { CallName } from '../../shared/api';
import type { KeyProperties } from '../../shared/api/keys';
import type { Master } from '../../shared/tree';
import { type CallArgs, undoable, type Work } from '../app';
import { boundSubkeys, holdsSecret } from '../app/masters';

export const SHARE_IT = 'Share the key to let others know.';

/** What a dialog about one key gets. */
export interface KeyProps {
  master: Master;
  properties: KeyProperties;
}

/** A change to a key as a dialog's work, with the advice to pass it on. */
export function change<Name extends CallName>(
  name: Name,
  args: CallArgs<Name>,
  message: string,
  detail: string = SHARE_IT,
): Work<void> {
  return undoable(name, args, message, detail);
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
