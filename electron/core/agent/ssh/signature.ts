import { sign } from 'node:crypto';
import { KeygroveError } from '../../../../shared/errors';
import { isRsa } from '../../pgp/algorithms';
import { toSigned } from '../../pgp/bytes';
import { nativePrivateKey } from '../../pgp/native-keys';
import type { UnlockedKey } from '../../pgp/secret-key';
import { sshStrings } from '../../pgp/ssh-public-key';

const RSA_SHA2_256 = 2;
const RSA_SHA2_512 = 4;
const ECDSA_HASHES: Record<string, string> = { nistp256: 'sha256', nistp384: 'sha384', nistp521: 'sha512' };

function rsaScheme(flags: number): [name: string, hash: string] {
  if (flags & RSA_SHA2_256) return ['rsa-sha2-256', 'sha256'];
  return flags & RSA_SHA2_512 ? ['rsa-sha2-512', 'sha512'] : ['ssh-rsa', 'sha1'];
}

/** A signature in SSH's wire form (RFC 8332, RFC 8709, RFC 5656). */
export function sshSignature(secret: UnlockedKey, data: Buffer, flags: number): Buffer {
  const { algorithm, algorithmId } = secret.key;
  const key = nativePrivateKey(secret);
  if (!key) throw new KeygroveError('unsupported', `SSH has no ${algorithm} keys.`);
  if (isRsa(algorithmId)) {
    const [name, hash] = rsaScheme(flags);
    return sshStrings(name, sign(hash, data, key));
  }
  if (algorithm === 'ed25519') return sshStrings('ssh-ed25519', sign(null, data, key));
  const pair = sign(ECDSA_HASHES[algorithm], data, { key, dsaEncoding: 'ieee-p1363' });
  const halves = [pair.subarray(0, pair.length / 2), pair.subarray(pair.length / 2)];
  return sshStrings(`ecdsa-sha2-${algorithm}`, sshStrings(...halves.map(toSigned)));
}
