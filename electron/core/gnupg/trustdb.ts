import { KeygroveError } from '../../../shared/errors';
import { upperHex } from '../base/bytes';
import { type OwnertrustEntry, parseOwnertrust } from '../keyring/ownertrust';

const RECORD_BYTES = 40;
const TRUST_RECORD = 12;
const MODELS: Record<number, string> = { 0: 'classic', 1: 'pgp', 6: 'tofu', 7: 'tofu+pgp' };

export interface Trustdb {
  /** The model that gpg goes on with where gpg.conf names none. */
  model: string | undefined;
  /** A longer fingerprint is cut to its first 40 digits. */
  entries: OwnertrustEntry[];
  isCutShort: boolean;
}

/** trustdb.gpg is a row of records. Only the user's decisions are read: validity is worked out afresh. */
export function parseTrustdb(bytes: Buffer): Trustdb {
  if (bytes.toString('latin1', 0, 4) !== '\x01gpg')
    throw new KeygroveError('malformed', 'It is not a trust database.', 'Ownertrust is left out.');
  const lines: string[] = [];
  for (let offset = RECORD_BYTES; offset + RECORD_BYTES <= bytes.length; offset += RECORD_BYTES) {
    if (bytes[offset] === TRUST_RECORD)
      lines.push(`${upperHex(bytes.subarray(offset + 2, offset + 22))}:${bytes[offset + 22]}:\n`);
  }
  return {
    model: MODELS[bytes[8] ?? 1],
    entries: parseOwnertrust(Buffer.from(lines.join(''))).entries,
    isCutShort: bytes.length % RECORD_BYTES !== 0,
  };
}
