import type { Coverage } from '../../../shared/messages';
import type { HashedSignature } from '../message/data-signatures';
import type { Encryption } from '../message/layers';

/** What reading a message found. Complete once its content has ended without an error. */
export interface Findings {
  encryptions: Encryption[];
  signatures: HashedSignature[];
  /** The name that the sender stored, known from the first chunk on. Never use it as a path. */
  storedName: string | null;
  /** Further messages in the same text. */
  unreadMessages: number;
  /** For each signature of an unknown version, a clause that says so. */
  skipped: string[];
  /** How the content is held: only clear text and a PGP/MIME part can be read in the input itself. */
  form: 'packets' | 'clear text' | 'PGP/MIME';
  /** What had to be undone in a clear-signed text, so that the input is not what was signed. */
  repairs: string[];
  /** What had to be undone in the armor of packets, which alters nothing of their content. */
  armorRepair: string | null;
  /** Whether text or other blocks stand around the armor. */
  hasOuterText: boolean;
  /** Whether a line of clear text has a dash before it that it does not need. */
  hasNeedlessEscape: boolean;
  coverage: Coverage | null;
}

export function noFindings(): Findings {
  return {
    encryptions: [],
    signatures: [],
    storedName: null,
    unreadMessages: 0,
    skipped: [],
    form: 'packets',
    repairs: [],
    armorRepair: null,
    hasOuterText: false,
    hasNeedlessEscape: false,
    coverage: null,
  };
}
