import type { Place } from '../../../shared/key-formats';
import type { Keyring } from '../keyring/keyring';
import { filingOf, labelOf, type LooseKey, looseStore } from '../keyring/loose/store';
import type { PublicKey } from '../pgp/public-key';
import type { StoredSecret } from './stored-secret';

export interface LooseSecret extends StoredSecret {
  fingerprint: string;
  key: PublicKey;
  tag: string | null;
  comment: string | null;
  /** Where the user or a hop filed it; null is Orphans. A merge changes neither this nor the tag. */
  place: Place;
}

export function looseSecretOf(keyring: Keyring, { fingerprint, key, secret }: LooseKey): LooseSecret | null {
  if (!secret) return null;
  const { tag, comment, place } = filingOf(keyring, fingerprint);
  const label = labelOf(fingerprint, filingOf(keyring, fingerprint));
  return { packet: secret, owner: fingerprint, label, fingerprint, key, tag, comment, place };
}

/** Every secret in loose/, for `unlockStored`. What other people's keys say about one has no effect here. */
export function listLooseSecrets(keyring: Keyring): LooseSecret[] {
  return looseStore(keyring).keys.flatMap((key) => looseSecretOf(keyring, key) ?? []);
}
