/** The `PrivateKey` of a secret that is in this process's memory: a master's, a subkey's or a loose one. */
import { constants, privateDecrypt, privateEncrypt, sign } from 'node:crypto';
import { KeygroveError } from '../../../shared/errors';
import { asBuffer, encodeMpi, padLeft, stripLeadingZeros, toBigInt } from '../base/bytes';
import { Algorithm, HASHES, isRsa } from '../crypto/algorithms';
import { CURVE_PARAMETERS } from '../crypto/curve-parameters';
import { loadLibrary } from '../pgp/library';
import { nativePrivateKey } from '../pgp/native-keys';
import { fieldOf, NATIVE_POINT } from '../pgp/public-key';
import { toLibrarySecretKey, type UnlockedKey } from '../pgp/secret-key';
import type { PrivateKey } from './private-key';

/** The library's packet, with the members that its type declarations leave out. */
interface LibrarySignature {
  sign(key: unknown, data: null, date: Date, detached: boolean, config: unknown): Promise<void>;
  writeParams(): Uint8Array;
}

/** The library exports no bare signing, so its packet gets the digest in place of data to hash. */
async function signInLibrary({ key, packet }: UnlockedKey, hashId: number, digest: Buffer): Promise<Buffer> {
  const { SignaturePacket, config } = await loadLibrary();
  const signature = Object.assign(new SignaturePacket(), {
    signatureType: 0,
    publicKeyAlgorithm: key.algorithmId,
    hashAlgorithm: hashId,
    toHash: () => null,
    hash: () => Uint8Array.from(digest),
  }) as unknown as LibrarySignature;
  const settings = { ...config, nonDeterministicSignaturesViaNotation: false };
  await signature.sign(await toLibrarySecretKey(packet), null, new Date(), false, settings);
  return asBuffer(signature.writeParams());
}

async function signDigest(
  signer: UnlockedKey,
  hashId: number,
  digest: Buffer,
  message?: Buffer,
): Promise<Buffer> {
  const { algorithm, algorithmId } = signer.key;
  const digestInfo = HASHES[hashId]?.digestInfo;
  const native = nativePrivateKey(signer);
  if (native && digestInfo && isRsa(algorithmId)) {
    const encoded = Buffer.concat([Buffer.from(digestInfo, 'hex'), digest]);
    return encodeMpi(privateEncrypt({ key: native, padding: constants.RSA_PKCS1_PADDING }, encoded));
  }
  // The runtime's ECDSA takes no finished digest.
  if (native && message && algorithmId === Algorithm.ecdsa) {
    const pair = sign(HASHES[hashId]?.nodeName, message, { key: native, dsaEncoding: 'ieee-p1363' });
    return Buffer.concat([pair.subarray(0, pair.length / 2), pair.subarray(pair.length / 2)].map(encodeMpi));
  }
  if (!native || algorithm !== 'ed25519') return signInLibrary(signer, hashId, digest);
  const value = sign(null, digest, native);
  if (algorithmId === Algorithm.ed25519) return value;
  return Buffer.concat([encodeMpi(value.subarray(0, 32)), encodeMpi(value.subarray(32))]);
}

async function sharedPoint({ key, secretFields }: UnlockedKey, point: Buffer): Promise<Buffer> {
  const scalar = fieldOf(secretFields, 0);
  const parameters = CURVE_PARAMETERS[key.algorithm];
  if (!parameters) throw new KeygroveError('unsupported', `A ${key.algorithm} key cannot do this.`);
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
  if (!key) throw new KeygroveError('unsupported', 'The runtime does not take this RSA key.');
  const block = padLeft(number, Math.ceil(secret.key.bits / 8));
  return stripLeadingZeros(privateDecrypt({ key, padding: constants.RSA_NO_PADDING }, block));
}

export function softwareKey(secret: UnlockedKey): PrivateKey {
  return {
    key: secret.key,
    sign: (hashId, digest, message) => signDigest(secret, hashId, digest, message),
    decrypt: async (ciphertext) =>
      isRsa(secret.key.algorithmId) ? rsaBlock(secret, ciphertext) : sharedPoint(secret, ciphertext),
    openSessionKey: async (packet) => (await import('../message/session-keys')).openWithKey(packet, secret),
  };
}
