/** The secret-key operations that gpg leaves to its agent, in Libgcrypt's S-expressions. */
import { KeygroveError } from '../../../../shared/errors';
import { stripLeadingZeros, toSigned } from '../../base/bytes';
import { Algorithm, isRsa } from '../../crypto/algorithms';
import { namedNumbers } from '../../key-files/keygrip';
import { encodeSexp, findValue, parseSexp, type SexpInput } from '../../key-files/sexp';
import { NATIVE_POINT, pointOf, type PublicKey } from '../../pgp/public-key';
import { signatureNumbers } from '../../pgp/sign';
import type { PrivateKey } from '../../secrets/private-key';

const CURVE_NAMES: Record<string, SexpInput[]> = {
  ed25519: [
    ['curve', 'Ed25519'],
    ['flags', 'eddsa'],
  ],
  cv25519: [
    ['curve', 'Curve25519'],
    ['flags', 'djb-tweak'],
  ],
  nistp256: [['curve', 'NIST P-256']],
  nistp384: [['curve', 'NIST P-384']],
  nistp521: [['curve', 'NIST P-521']],
};

export function publicKeySexp(key: PublicKey): Buffer {
  const numbers = namedNumbers(key);
  if (numbers) return encodeSexp(['public-key', [key.algorithm.slice(0, 3), ...numbers]]);
  const point = key.bits === 255 ? Buffer.concat([NATIVE_POINT, pointOf(key)]) : pointOf(key);
  const curve = CURVE_NAMES[key.algorithm] ?? [['curve', key.algorithm]];
  return encodeSexp(['public-key', ['ecc', ...curve, ['q', point]]]);
}

export async function signatureSexp(signer: PrivateKey, hashId: number, digest: Buffer): Promise<Buffer> {
  const { algorithm, algorithmId } = signer.key;
  const [first, second] = signatureNumbers(signer.key, await signer.sign(hashId, digest));
  if (!second) return encodeSexp(['sig-val', ['rsa', ['s', first]]]);
  if (algorithm === 'ed25519') return encodeSexp(['sig-val', ['eddsa', ['r', first], ['s', second]]]);
  const name = algorithmId === Algorithm.dsa ? 'dsa' : 'ecdsa';
  return encodeSexp(['sig-val', [name, ['r', toSigned(first)], ['s', toSigned(second)]]]);
}

function misfit(): KeygroveError {
  return new KeygroveError('malformed', 'The encrypted session key does not fit this key.');
}

/** RSA's number or the sender's point. It is read before the user is asked for anything. */
export function readCiphertext(key: PublicKey, sexp: Buffer): Buffer {
  if (key.algorithm.startsWith('elg')) {
    const hint = 'Use "keygrove decrypt" for this message.';
    throw new KeygroveError('unsupported', 'The agent does not decrypt with Elgamal keys.', hint);
  }
  const value = findValue(parseSexp(sexp), isRsa(key.algorithmId) ? 'a' : 'e');
  if (!value) throw misfit();
  return stripLeadingZeros(value);
}

/** gpg itself removes RSA's padding, and derives ECDH's wrapping key from the point. */
export async function plaintextSexp(secret: PrivateKey, ciphertext: Buffer): Promise<Buffer> {
  try {
    return encodeSexp(['value', await secret.decrypt(ciphertext)]);
  } catch {
    throw misfit();
  }
}
