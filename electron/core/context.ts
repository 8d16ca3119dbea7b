import type { Notice, Progress } from '../../shared/activity';
import type { Pinentry } from './agent/pinentry';
import type { SecretCache } from './agent/secret-cache';
import type { Keyring } from './keyring/keyring';

/** What every operation of the core runs with. The window and the command line each supply one. */
export interface Context {
  keyring: Keyring;
  cache: SecretCache;
  pinentry: Pinentry;
  /** Who asks, as the pinentry names it. */
  requester: string;
  /** Seconds since 1970: the clock, or `--at`. Keys and signatures are judged as of this time. */
  now(): number;
  signal: AbortSignal;
  /** Cheap to call often: the front end throttles it. */
  progress(progress: Progress): void;
  notify(notice: Notice): void;
}
