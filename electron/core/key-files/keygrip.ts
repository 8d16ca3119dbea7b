import { createHash } from 'node:crypto';
import { toSigned, upperHex } from '../base/bytes';
import { Algorithm, isRsa } from '../crypto/algorithms';
import { CURVE_PARAMETERS } from '../crypto/curve-parameters';
import { fieldOf, pointOf, type PublicKey } from '../pgp/public-key';
import { encodeSexp, type SexpInput } from './sexp';

const NUMBER_NAMES: Record<number, string[]> = {
  [Algorithm.dsa]: ['p', 'q', 'g', 'y'],
  [Algorithm.elgamal]: ['p', 'g', 'y'],
  [Algorithm.elgamalSignAndEncrypt]: ['p', 'g', 'y'],
};

/** The named numbers of an RSA, DSA or Elgamal key; null for an elliptic one. */
export function namedNumbers({ algorithmId, fields }: PublicKey): SexpInput[] | null {
  const names = isRsa(algorithmId) ? ['n', 'e'] : NUMBER_NAMES[algorithmId];
  return names?.map((name, index) => [name, toSigned(fieldOf(fields, index))]) ?? null;
}

function curveNumbers(key: PublicKey): SexpInput[] | null {
  const curve = CURVE_PARAMETERS[key.algorithm];
  if (!curve) return null;
  const domain = (['p', 'a', 'b', 'g', 'n'] as const).map((name) => [name, Buffer.from(curve[name], 'hex')]);
  return [...domain, ['q', pointOf(key)]];
}

/** GnuPG's name for key material, in upper-case hex. null for Curve448 and unknown algorithms. */
export function keygripOf(key: PublicKey): string | null {
  const parts = isRsa(key.algorithmId)
    ? [toSigned(fieldOf(key.fields, 0))]
    : (namedNumbers(key) ?? curveNumbers(key))?.map(encodeSexp);
  return parts ? upperHex(createHash('sha1').update(Buffer.concat(parts)).digest()) : null;
}
