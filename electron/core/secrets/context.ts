import type { KeyringContext } from '../keyring/context';
import type { Pinentry } from './pinentry';
import type { SecretCache } from './secret-cache';

/** What every operation of the core runs with. The window and the command line each supply one. */
export interface Context extends KeyringContext {
  cache: SecretCache;
  pinentry: Pinentry;
  /** Who asks, as the pinentry names it. */
  requester: string;
}
