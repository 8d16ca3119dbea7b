import { KeygroveError } from '../../../shared/errors';
import { ByteReader, padLeft, toSigned } from '../base/bytes';
import { isRsa } from '../crypto/algorithms';
import { fieldOf, pointOf, type PublicKey } from '../pgp/public-key';
import type { UnlockedKey } from '../pgp/secret-key';
import { sshPublicBlob, sshStrings } from '../pgp/ssh-public-key';
import { publicKeyFromNumbers, secretKeyFromNumbers } from './material';

const NEW_KEY_HINT = 'It cannot be converted: make a new key with "ssh-keygen -t ed25519".';

export function readSshString(reader: ByteReader): Buffer {
  return reader.take(reader.uint(4));
}

export function unsupportedSshType(type: string): KeygroveError {
  const refusal = (what: string, hint: string): KeygroveError =>
    new KeygroveError('unsupported', `It is ${what}, which is not supported.`, hint);
  if (type.includes('-cert-'))
    return refusal(
      `an SSH certificate (${type})`,
      'Import the key that it certifies: the file without "-cert".',
    );
  if (type.startsWith('sk-')) {
    return refusal(
      `a FIDO security-key SSH key (${type})`,
      `Its secret never leaves the device, so keep using it through ssh. ${NEW_KEY_HINT}`,
    );
  }
  if (type === 'ssh-dss')
    return refusal('a DSA key (ssh-dss)', `OpenSSH has dropped DSA too. ${NEW_KEY_HINT}`);
  return refusal(`an SSH key of the type "${type.slice(0, 60)}"`, 'Use an RSA, Ed25519 or ECDSA key.');
}

function readEllipticKey(type: string, reader: ByteReader): PublicKey {
  if (type === 'ssh-ed25519') return publicKeyFromNumbers({ kind: 'ed25519', point: readSshString(reader) });
  const curve = /^ecdsa-sha2-(nistp\d+)$/.exec(type)?.[1];
  if (!curve) throw unsupportedSshType(type);
  if (readSshString(reader).toString() !== curve)
    throw new KeygroveError('malformed', 'It is damaged: it names two different curves.');
  return publicKeyFromNumbers({ kind: 'ecdsa', curve, point: readSshString(reader) });
}

/** A public key in SSH's wire form (RFC 4253, 6.6). */
export function readSshPublicKey(blob: Buffer): PublicKey {
  const reader = new ByteReader(blob, 'The SSH key');
  const type = readSshString(reader).toString('latin1');
  const key =
    type === 'ssh-rsa'
      ? publicKeyFromNumbers({ kind: 'rsa', e: readSshString(reader), n: readSshString(reader) })
      : readEllipticKey(type, reader);
  if (reader.remaining > 0) throw new KeygroveError('malformed', 'It is damaged: bytes follow the SSH key.');
  return key;
}

/** A private key as OpenSSH's files and its agent protocol hold it: from the type up to the comment. */
export function readSshPrivateKey(reader: ByteReader): UnlockedKey {
  const next = (): Buffer => readSshString(reader);
  const type = next().toString('latin1');
  if (type === 'ssh-rsa') {
    const key = publicKeyFromNumbers({ kind: 'rsa', n: next(), e: next() });
    return secretKeyFromNumbers(key, { d: next(), qInverse: next(), p: next(), q: next() });
  }
  const key = readEllipticKey(type, reader);
  return secretKeyFromNumbers(key, { d: type === 'ssh-ed25519' ? next().subarray(0, 32) : next() });
}

export function requireSshBlob(key: PublicKey): Buffer {
  const blob = sshPublicBlob(key);
  if (blob) return blob;
  throw new KeygroveError(
    'unsupported',
    `SSH has no ${key.algorithm} keys, so ${key.keyId} has no SSH form.`,
  );
}

/** The reverse of `readSshPrivateKey`. */
export function writeSshPrivateKey({ key, secretFields }: UnlockedKey): Buffer {
  const secret = (index: number): Buffer => fieldOf(secretFields, index);
  if (isRsa(key.algorithmId)) {
    // OpenPGP's u is p^-1 mod q and SSH's is q^-1 mod p, so the primes swap.
    return sshStrings('ssh-rsa', ...[...key.fields, ...[0, 3, 2, 1].map(secret)].map(toSigned));
  }
  const scalar =
    key.algorithm === 'ed25519' ? Buffer.concat([padLeft(secret(0), 32), pointOf(key)]) : toSigned(secret(0));
  return Buffer.concat([requireSshBlob(key), sshStrings(scalar)]);
}
