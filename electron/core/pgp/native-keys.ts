import { createPrivateKey, createPublicKey, type JsonWebKey, type KeyObject } from 'node:crypto';
import { fromBigInt, padLeft, stripLeadingZeros, toBigInt, toSigned, uint } from '../base/bytes';
import { Algorithm, isRsa } from '../crypto/algorithms';
import { fieldOf, pointOf, type PublicKey } from './public-key';
import type { UnlockedKey } from './secret-key';

const DSA_OID = Buffer.from('06072a8648ce380401', 'hex');

const base64url = (bytes: Buffer): string => bytes.toString('base64url');
const jwkInteger = (bytes: Buffer): string => base64url(stripLeadingZeros(bytes));

export function der(tag: number, ...parts: Buffer[]): Buffer {
  const content = Buffer.concat(parts);
  const digits = stripLeadingZeros(uint(content.length, 4));
  const length = content.length < 0x80 ? [uint(content.length, 1)] : [uint(0x80 | digits.length, 1), digits];
  return Buffer.concat([uint(tag, 1), ...length, content]);
}

export function derIntegers(integers: Buffer[]): Buffer {
  return der(0x30, ...integers.map((integer) => der(0x02, toSigned(integer))));
}

function publicJwk(key: PublicKey): JsonWebKey | null {
  if (isRsa(key.algorithmId)) {
    return { kty: 'RSA', n: jwkInteger(fieldOf(key.fields, 0)), e: jwkInteger(fieldOf(key.fields, 1)) };
  }
  if (key.algorithm === 'ed25519') return { kty: 'OKP', crv: 'Ed25519', x: base64url(pointOf(key)) };
  if (key.algorithm === 'cv25519') return { kty: 'OKP', crv: 'X25519', x: base64url(pointOf(key)) };
  const point = pointOf(key);
  if (!key.curve?.jwk || point[0] !== 0x04) return null;
  const middle = 1 + (point.length >> 1);
  return {
    kty: 'EC',
    crv: key.curve.jwk,
    x: base64url(point.subarray(1, middle)),
    y: base64url(point.subarray(middle)),
  };
}

function importPublicKey(key: PublicKey): KeyObject | null {
  if (key.algorithmId === Algorithm.dsa) {
    const parameters = der(0x30, DSA_OID, derIntegers(key.fields.slice(0, 3)));
    const spki = der(0x30, parameters, der(0x03, uint(0, 1), der(0x02, toSigned(fieldOf(key.fields, 3)))));
    return createPublicKey({ key: spki, format: 'der', type: 'spki' });
  }
  const jwk = publicJwk(key);
  return jwk && createPublicKey({ key: jwk, format: 'jwk' });
}

const publicKeys = new WeakMap<PublicKey, KeyObject | null>();

/** The key for the runtime's own cryptography, or null where the runtime does not take it. */
export function nativePublicKey(key: PublicKey): KeyObject | null {
  if (!publicKeys.has(key)) {
    try {
      publicKeys.set(key, importPublicKey(key));
    } catch {
      publicKeys.set(key, null);
    }
  }
  return publicKeys.get(key) ?? null;
}

function privateJwkFields({ key, secretFields }: UnlockedKey): JsonWebKey {
  const secret = fieldOf(secretFields, 0);
  if (!isRsa(key.algorithmId)) {
    const scalar = Buffer.from(padLeft(secret, Math.ceil(key.bits / 8)));
    // The legacy Curve25519 packet stores the scalar big-endian (RFC 9580, 5.5.5.6.1.1).
    return { d: base64url(key.curve?.name === 'cv25519' ? scalar.reverse() : scalar) };
  }
  // OpenPGP stores p^-1 mod q where PKCS #1 has q^-1 mod p, so the primes swap.
  const [p, q] = [fieldOf(secretFields, 2), fieldOf(secretFields, 1)];
  const exponent = (prime: Buffer): string =>
    jwkInteger(fromBigInt(toBigInt(secret) % (toBigInt(prime) - 1n)));
  const qi = jwkInteger(fieldOf(secretFields, 3));
  return { d: jwkInteger(secret), p: jwkInteger(p), q: jwkInteger(q), dp: exponent(p), dq: exponent(q), qi };
}

const privateKeys = new WeakMap<UnlockedKey, KeyObject>();

/** For RSA, Ed25519, Curve25519 and the NIST curves; null for the rest. */
export function nativePrivateKey(unlocked: UnlockedKey): KeyObject | null {
  let native = privateKeys.get(unlocked);
  if (native) return native;
  const jwk = publicJwk(unlocked.key);
  if (!jwk) return null;
  native = createPrivateKey({ key: { ...jwk, ...privateJwkFields(unlocked) }, format: 'jwk' });
  privateKeys.set(unlocked, native);
  return native;
}
