import { keyIdOf } from '../../shared/text';
import type { Master, Subkey } from '../../shared/tree';
import { nameOf } from './items';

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
