import { createHash } from 'node:crypto';
import { toSigned, uint } from '../base/bytes';
import { isRsa } from '../crypto/algorithms';
import { fieldOf, pointOf, type PublicKey } from './public-key';

/** Length-prefixed strings (RFC 4251, 5). */
export function sshStrings(...values: (Buffer | string)[]): Buffer {
  return Buffer.concat(values.flatMap((value) => [uint(Buffer.byteLength(value), 4), Buffer.from(value)]));
}

/** The key in SSH's wire form, or null where SSH has no such kind of key. */
export function sshPublicBlob(key: PublicKey): Buffer | null {
  if (isRsa(key.algorithmId)) {
    return sshStrings('ssh-rsa', toSigned(fieldOf(key.fields, 1)), toSigned(fieldOf(key.fields, 0)));
  }
  if (key.algorithm === 'ed25519') return sshStrings('ssh-ed25519', pointOf(key));
  if (key.curve?.jwk) return sshStrings(`ecdsa-sha2-${key.curve.name}`, key.curve.name, pointOf(key));
  return null;
}

export function sshFingerprintOf(key: PublicKey): string | null {
  const blob = sshPublicBlob(key);
  return blob && `SHA256:${createHash('sha256').update(blob).digest('base64').replace(/=+$/, '')}`;
}
