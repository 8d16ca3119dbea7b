import type { FactsByFingerprint } from '../certificates/update-facts';
import { type Protection, protectionOf } from '../pgp/secret-key';
import { listSecretKeys } from '../storage/layout';
import { readStoredKey } from './stored-key';

/** By the master's fingerprint, then by each key's. */
export type SecretStates = ReadonlyMap<string, ReadonlyMap<string, Protection>>;

/** The home at one moment. Any change to it makes a new object, so its identity can key a cache. */
export interface Snapshot {
  facts: FactsByFingerprint;
  secrets: SecretStates;
  /** Damage that was found, for the user to hear of. */
  problems: string[];
}

export function readSecretStates(home: string): SecretStates {
  return new Map(
    listSecretKeys(home).map((master) => {
      const secrets = [...readStoredKey(home, master).secrets];
      return [master, new Map(secrets.map(([fingerprint, packet]) => [fingerprint, protectionOf(packet)]))];
    }),
  );
}
