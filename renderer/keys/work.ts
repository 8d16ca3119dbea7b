import type { CallName } from '../../shared/api';
import type { KeyProperties } from '../../shared/api/keys';
import { keyIdOf } from '../../shared/text';
import type { Master, Subkey } from '../../shared/tree';
import { type CallArgs, nameOf, undoable, type Work } from '../app';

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
