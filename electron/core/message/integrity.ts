import { KeygroveError } from '../../../shared/errors';
import type { Cipher } from '../crypto/ciphers';
import type { Chunks } from '../streams/chunks';
import type { SessionKey } from './session-keys';

/** An encrypted data packet whose head has been read. */
export interface EncryptedData {
  /** Whether a change to it can be detected. */
  isProtected: boolean;
  /** Whether a session key that came from a passphrase looks right. */
  fits(session: SessionKey): Promise<boolean>;
  /** `plaintext` is authentic only once it has ended without an error. */
  open(session: SessionKey): { cipher: Cipher; mode: string; plaintext: Chunks };
}

export function integrityFailure(): KeygroveError {
  return new KeygroveError(
    'damaged',
    'The integrity check failed: the message was damaged or changed after it was encrypted.',
    'Nothing of it was kept. Copy or download it again, or ask the sender for it.',
  );
}

export function lacksIntegrity(): KeygroveError {
  return new KeygroveError(
    'needs-confirmation',
    'The message has no integrity protection (MDC), so anyone could have changed it unnoticed.',
    'If it is an old archive that stayed in your hands, decrypt it anyway (--ignore-mdc-error).',
  );
}
