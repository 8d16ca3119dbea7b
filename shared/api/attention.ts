import type { Usage } from '../tree';
import { nothing, takes } from './call';

export type ConcernKind =
  | 'expiry'
  | 'conflict'
  | 'unprotected'
  | 'unprotected-copy'
  | 'other-copy'
  | 'not-backed-up'
  | 'sha1'
  | 'weak-master'
  | 'weak-subkey'
  | 'own-key-untrusted'
  | 'ghost-candidate';

/** One entry of "Needs attention". */
export interface Concern {
  kind: ConcernKind;
  /** The key to act on. */
  fingerprint: string;
  isLoose: boolean;
  /** Whose key it is. */
  subject: string;
  problem: string;
  /** The same remedy on the command line. */
  command: string;
  urgent: boolean;
  /** The ghost's user ID, for `ghost-candidate`. */
  userId?: string;
  /** For `expiry`, where the master needs no extension. */
  onlySubkeys?: string[];
  /** What the new subkey is for, for `weak-subkey`. */
  usage?: Usage[];
  /** The copy's ID, for `other-copy` and `unprotected-copy`. */
  copy?: string;
}

export const attentionApi = {
  'attention.concerns': takes(nothing).returns<Concern[]>(),
};
