/** PKCS #1, SEC 1, PKCS #8 and SPKI keys. */
import { createPrivateKey, createPublicKey, type JsonWebKey, type KeyObject } from 'node:crypto';
import { KeygroveError } from '../../../shared/errors';
import { CURVES } from '../crypto/algorithms';
import { DerValue } from './der';
import { damaged, publicKeyFromJwk, secretKeyFromJwk, unsupportedCurve } from './material';
import { type Decrypt, legacyDecrypt, pkcs8Decrypt } from './pem-protection';
import { unsupportedSshType } from './ssh-wire';
import { clearFileKey, type FileKey, type OpenedSecret, publicFileKey } from './types';

export type PrivateSyntax = 'pkcs1' | 'sec1' | 'pkcs8';

const DSA_OID = '2a8648ce380401';
const OTHER_KINDS: Record<string, string> = {
  '2b656e': 'an X25519',
  '2b656f': 'an X448',
  '2b6571': 'an Ed448',
  '2a864886f70d01010a': 'an RSA-PSS',
  '2a864886f70d010301': 'a Diffie-Hellman',
};

/** Names an unsupported kind by its identifiers, so that the message is the same on every runtime. */
function checkKind(bytes: Buffer): void {
  const identifiers = DerValue.read(bytes)
    .children.flatMap(({ children }) => children)
    .map(({ hex }) => hex);
  for (const oid of identifiers) {
    if (oid === DSA_OID) throw unsupportedSshType('ssh-dss');
    const kind = Object.hasOwn(OTHER_KINDS, oid) && OTHER_KINDS[oid];
    if (kind) {
      throw new KeygroveError(
        'unsupported',
        `It is ${kind} key, which is not supported in key files.`,
        'It cannot be converted: make an RSA, Ed25519 or ECDSA key.',
      );
    }
    const curve = CURVES.find((known) => known.oid === oid && !known.jwk);
    if (curve) throw unsupportedCurve(curve.name);
  }
}

function jwkOf(load: () => KeyObject): JsonWebKey {
  try {
    return load().export({ format: 'jwk' });
  } catch {
    throw new KeygroveError(
      'malformed',
      'It is damaged, or not an RSA, Ed25519, P-256, P-384 or P-521 key.',
      'See what "openssl pkey -in FILE -text -noout" says about it.',
    );
  }
}

function readSecret(bytes: Buffer, type: PrivateSyntax): OpenedSecret {
  checkKind(bytes);
  return {
    key: secretKeyFromJwk(jwkOf(() => createPrivateKey({ key: bytes, format: 'der', type }))),
    comment: null,
  };
}

function isOneSequence(bytes: Buffer): boolean {
  try {
    const value = DerValue.read(bytes);
    return value.children.length > 1 && bytes.length - value.content.length <= 4;
  } catch {
    return false;
  }
}

function protectedKey(open: (passphrase: string) => Promise<OpenedSecret | null>): FileKey {
  return { key: null, comment: null, secret: { isProtected: true, open } };
}

function decryptingKey(decrypt: Decrypt, type: PrivateSyntax): FileKey {
  return protectedKey(async (passphrase) => {
    const clear = await decrypt(passphrase);
    return clear && isOneSequence(clear) ? readSecret(clear, type) : null;
  });
}

/** `dekInfo` is the header of that name, which a PKCS #1 or SEC 1 file has where it is encrypted. */
export function readPemPrivateKey(bytes: Buffer, type: PrivateSyntax, dekInfo: string | undefined): FileKey {
  if (dekInfo === undefined) return clearFileKey(readSecret(bytes, type));
  return decryptingKey(legacyDecrypt(dekInfo, bytes), type);
}

export function readEncryptedPkcs8(bytes: Buffer): FileKey {
  const decrypt = pkcs8Decrypt(bytes);
  const decryptInRuntime = (passphrase: string): Promise<Buffer | null> => {
    try {
      const key = createPrivateKey({ key: bytes, format: 'der', type: 'pkcs8', passphrase });
      return Promise.resolve(key.export({ format: 'der', type: 'pkcs8' }));
    } catch {
      return Promise.resolve(null);
    }
  };
  return decryptingKey(decrypt ?? decryptInRuntime, 'pkcs8');
}

export function readPemPublicKey(bytes: Buffer, type: 'spki' | 'pkcs1'): FileKey {
  if (!isOneSequence(bytes)) throw damaged('it is cut short, or has lost a line');
  checkKind(bytes);
  return publicFileKey(publicKeyFromJwk(jwkOf(() => createPublicKey({ key: bytes, format: 'der', type }))));
}
