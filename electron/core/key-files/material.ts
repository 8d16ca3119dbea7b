import type { JsonWebKey } from 'node:crypto';
import { KeygroveError } from '../../../shared/errors';
import { bitLength, encodeMpi, fromBigInt, padLeft, toBigInt, uint } from '../base/bytes';
import { Algorithm, CURVES, isRsa } from '../crypto/algorithms';
import { makePacket, Tag } from '../pgp/packets';
import { fieldOf, parsePublicKey, pointOf, type PublicKey } from '../pgp/public-key';
import { fromClearPacket, type UnlockedKey } from '../pgp/secret-key';

/**
 * The creation time of every key that comes without one, so that its fingerprint depends on its
 * numbers alone. It is not 0, which gpg takes for "none" when it picks a subkey.
 */
export const UNDATED = 1;

const RSA_BITS = { least: 512, most: 16_384 };

/** A key's public numbers, big-endian. `curve` is gpg's name: "nistp256". */
export type PublicNumbers =
  | { kind: 'rsa'; n: Buffer; e: Buffer }
  | { kind: 'ed25519'; point: Buffer }
  | { kind: 'ecdsa'; curve: string; point: Buffer };

/** For RSA as in PKCS #1: `qInverse` is q^-1 mod p. Otherwise the scalar, or Ed25519's seed. */
export type SecretNumbers = { d: Buffer; p: Buffer; q: Buffer; qInverse: Buffer } | { d: Buffer };

export function damaged(what: string): KeygroveError {
  return new KeygroveError('malformed', `It is damaged: ${what}.`);
}

function curveFields(name: string, point: Buffer): Buffer[] {
  const oid = Buffer.from(CURVES.find((curve) => curve.name === name)?.oid ?? '', 'hex');
  return [uint(oid.length, 1), oid, encodeMpi(point)];
}

function encodeNumbers(numbers: PublicNumbers, version: number): [algorithmId: number, fields: Buffer[]] {
  if (numbers.kind === 'rsa') {
    const bits = bitLength(numbers.n);
    if (bits < RSA_BITS.least || bits > RSA_BITS.most) {
      throw new KeygroveError(
        'unsupported',
        `It is an RSA key of ${bits} bits; ${RSA_BITS.least} to ${RSA_BITS.most} are supported.`,
      );
    }
    if (bitLength(numbers.e) < 2 || bitLength(numbers.e) > bits) throw damaged('its exponent is impossible');
    return [Algorithm.rsa, [encodeMpi(numbers.n), encodeMpi(numbers.e)]];
  }
  const { point } = numbers;
  if (numbers.kind === 'ed25519') {
    if (point.length !== 32) throw damaged('an Ed25519 key has 32 bytes');
    if (version === 6) return [Algorithm.ed25519, [point]];
    return [Algorithm.eddsaLegacy, curveFields('ed25519', Buffer.concat([Buffer.of(0x40), point]))];
  }
  const curve = CURVES.find(({ name, jwk }) => jwk && name === numbers.curve);
  if (!curve) throw unsupportedCurve(numbers.curve);
  if (point[0] !== 0x04 || point.length !== 1 + 2 * Math.ceil(curve.bits / 8))
    throw damaged(`its point does not fit the curve ${curve.name}`);
  return [Algorithm.ecdsa, curveFields(curve.name, point)];
}

export function unsupportedCurve(name: string): KeygroveError {
  return new KeygroveError(
    'unsupported',
    `It is a key on the curve ${name}, which is not supported in key files.`,
    'A key cannot change its curve: make an Ed25519, P-256, P-384 or P-521 key.',
  );
}

/** The OpenPGP subkey that holds these numbers. The same numbers always give the same fingerprint. */
export function publicKeyFromNumbers(numbers: PublicNumbers, version: number = 4): PublicKey {
  const [algorithmId, fields] = encodeNumbers(numbers, version);
  const material = Buffer.concat(fields);
  const length = version >= 5 ? [uint(material.length, 4)] : [];
  const body = Buffer.concat([uint(version, 1), uint(UNDATED, 4), uint(algorithmId, 1), ...length, material]);
  return parsePublicKey(makePacket(Tag.publicSubkey, body));
}

/** OpenPGP wants p < q and u = p^-1 mod q (RFC 9580, 5.5.5.1). */
function rsaSecretFields(key: PublicKey, secret: SecretNumbers): Buffer[] {
  if (!('p' in secret)) throw damaged('its primes are missing');
  const [p, q, qInverse] = [toBigInt(secret.p), toBigInt(secret.q), toBigInt(secret.qInverse)];
  const fits = p > 1n && q > 1n && p * q === toBigInt(fieldOf(key.fields, 0)) && (q * qInverse) % p === 1n;
  if (!fits || bitLength(secret.d) > key.bits) throw damaged('its secret does not fit its public key');
  if (q < p) return [secret.d, secret.q, secret.p, fromBigInt(qInverse % p)];
  return [secret.d, secret.p, secret.q, fromBigInt(q - (q * (qInverse % p) - 1n) / p)];
}

/** A secret subkey packet without protection. `secretFields` are in OpenPGP's order. */
export function withSecretFields(key: PublicKey, secretFields: readonly Buffer[]): UnlockedKey {
  const material = Buffer.concat(
    secretFields.map((field) =>
      key.algorithmId >= Algorithm.x25519 ? padLeft(field, fieldOf(key.fields, 0).length) : encodeMpi(field),
    ),
  );
  const counts = key.version === 5 ? [uint(0, 1), uint(material.length, 4)] : [];
  const checksum = key.version === 6 ? [] : [uint(material.reduce((sum, byte) => sum + byte, 0) & 0xffff, 2)];
  const body = Buffer.concat([key.body, uint(0, 1), ...counts, material, ...checksum]);
  return fromClearPacket(makePacket(Tag.secretSubkey, body));
}

/** `unlockSecret(packet, '')` proves that the two halves belong together; storing a loose key does so. */
export function secretKeyFromNumbers(key: PublicKey, secret: SecretNumbers): UnlockedKey {
  if (isRsa(key.algorithmId)) return withSecretFields(key, rsaSecretFields(key, secret));
  if (bitLength(secret.d) > 8 * Math.ceil(key.bits / 8)) throw damaged('its secret is too long');
  return withSecretFields(key, [secret.d]);
}

/** null for a kind of key that no SSH or PEM file holds. */
export function numbersOf(key: PublicKey): PublicNumbers | null {
  if (isRsa(key.algorithmId)) return { kind: 'rsa', n: fieldOf(key.fields, 0), e: fieldOf(key.fields, 1) };
  if (key.algorithm === 'ed25519') return { kind: 'ed25519', point: pointOf(key) };
  const isEcdsa = key.algorithmId === Algorithm.ecdsa && key.curve?.jwk;
  return isEcdsa ? { kind: 'ecdsa', curve: key.algorithm, point: pointOf(key) } : null;
}

const bytesOf = (field: string | undefined): Buffer => Buffer.from(field ?? '', 'base64url');

export function publicKeyFromJwk({ kty, crv = 'unknown', n, e, x, y }: JsonWebKey): PublicKey {
  if (kty === 'RSA') return publicKeyFromNumbers({ kind: 'rsa', n: bytesOf(n), e: bytesOf(e) });
  if (crv === 'Ed25519') return publicKeyFromNumbers({ kind: 'ed25519', point: bytesOf(x) });
  const curve = CURVES.find(({ jwk }) => jwk === crv);
  if (!curve) throw unsupportedCurve(crv);
  const coordinates = [x, y].map((field) => padLeft(bytesOf(field), Math.ceil(curve.bits / 8)));
  const point = Buffer.concat([Buffer.of(0x04), ...coordinates]);
  return publicKeyFromNumbers({ kind: 'ecdsa', curve: curve.name, point });
}

export function secretKeyFromJwk(jwk: JsonWebKey): UnlockedKey {
  const secret = { d: bytesOf(jwk.d), p: bytesOf(jwk.p), q: bytesOf(jwk.q), qInverse: bytesOf(jwk.qi) };
  return secretKeyFromNumbers(publicKeyFromJwk(jwk), secret);
}
