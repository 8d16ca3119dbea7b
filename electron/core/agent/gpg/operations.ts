/** The secret-key operations that gpg leaves to its agent, in Libgcrypt's S-expressions. */
import { constants, privateDecrypt } from 'node:crypto';
import { KeygroveError } from '../../../../shared/errors';
import { Algorithm, isRsa } from '../../pgp/algorithms';
import { asBuffer, ByteReader, padLeft, stripLeadingZeros, toBigInt, toSigned } from '../../pgp/bytes';
import { nativePrivateKey } from '../../pgp/native-keys';
import { fieldOf, pointOf, type PublicKey } from '../../pgp/public-key';
import type { UnlockedKey } from '../../pgp/secret-key';
import { signDigest } from '../../pgp/sign';
import { CURVE_PARAMETERS } from '../curve-parameters';
import { namedNumbers } from '../keygrip';
import { encodeSexp, findValue, parseSexp, type SexpInput } from '../sexp';

const NATIVE_POINT = Buffer.of(0x40);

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

export async function signatureSexp(secret: UnlockedKey, hashId: number, digest: Buffer): Promise<Buffer> {
  const { algorithm, algorithmId, bits } = secret.key;
  const reader = new ByteReader(await signDigest(secret, hashId, digest), 'The signature');
  const next = (): Buffer => (algorithmId === Algorithm.ed25519 ? reader.take(32) : reader.mpi());
  if (isRsa(algorithmId))
    return encodeSexp(['sig-val', ['rsa', ['s', padLeft(next(), Math.ceil(bits / 8))]]]);
  if (algorithm === 'ed25519')
    return encodeSexp(['sig-val', ['eddsa', ['r', padLeft(next(), 32)], ['s', padLeft(next(), 32)]]]);
  const name = algorithmId === Algorithm.dsa ? 'dsa' : 'ecdsa';
  return encodeSexp(['sig-val', [name, ['r', toSigned(next())], ['s', toSigned(next())]]]);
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

async function sharedPoint({ key, secretFields }: UnlockedKey, point: Buffer): Promise<Buffer> {
  const scalar = fieldOf(secretFields, 0);
  const parameters = CURVE_PARAMETERS[key.algorithm];
  if (!parameters) throw misfit();
  if (key.algorithm === 'cv25519') {
    const { x25519 } = await import('@noble/curves/ed25519');
    // The legacy packet stores the scalar big-endian (RFC 9580, 5.5.5.6.1.1).
    const native = key.algorithmId === Algorithm.ecdh ? Buffer.from(padLeft(scalar, 32)).reverse() : scalar;
    return Buffer.concat([NATIVE_POINT, x25519.getSharedSecret(native, padLeft(point, 33).subarray(1))]);
  }
  const { weierstrassN } = await import('@noble/curves/abstract/weierstrass');
  const number = (hex: string): bigint => BigInt(`0x0${hex}`);
  const { p, a, b, n, g } = parameters;
  const middle = 1 + g.length / 2;
  const base = { Gx: number(g.slice(2, middle)), Gy: number(g.slice(middle)) };
  const curve = weierstrassN({ p: number(p), a: number(a), b: number(b), n: number(n), h: 1n, ...base });
  // fromBytes refuses a point that is not on the curve.
  return asBuffer(curve.fromBytes(point).multiply(toBigInt(scalar)).toBytes(false));
}

function rsaBlock(secret: UnlockedKey, number: Buffer): Buffer {
  const key = nativePrivateKey(secret);
  if (!key) throw misfit();
  const block = padLeft(number, Math.ceil(secret.key.bits / 8));
  return stripLeadingZeros(privateDecrypt({ key, padding: constants.RSA_NO_PADDING }, block));
}

/** gpg itself removes RSA's padding, and derives ECDH's wrapping key from the point. */
export async function plaintextSexp(secret: UnlockedKey, ciphertext: Buffer): Promise<Buffer> {
  try {
    const isRsaKey = isRsa(secret.key.algorithmId);
    return encodeSexp([
      'value',
      isRsaKey ? rsaBlock(secret, ciphertext) : await sharedPoint(secret, ciphertext),
    ]);
  } catch {
    throw misfit();
  }
}
