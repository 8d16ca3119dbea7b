import type { Notice } from '../../../shared/activity';
import type { Activity } from '../base/activity';
import type { Keyring } from './keyring';

/** What reading and changing a keyring runs with. `Context` adds the means to open secrets. */
export interface KeyringContext extends Activity {
  keyring: Keyring;
  /** Seconds since 1970: the clock, or `--at`. Keys and signatures are judged as of this time. */
  now(): number;
  notify(notice: Notice): void;
}
