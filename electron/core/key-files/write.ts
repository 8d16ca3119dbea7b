import type { KeyObject } from 'node:crypto';
import { KeygroveError } from '../../../shared/errors';
import type { PrivateFormat, PublicFormat } from '../../../shared/key-formats';
import { nativePrivateKey, nativePublicKey } from '../pgp/native-keys';
import type { PublicKey } from '../pgp/public-key';
import type { UnlockedKey } from '../pgp/secret-key';
import { writeOpenSshPrivateKey } from './openssh';
import { legacyEncrypt, pkcs8Encrypt } from './pem-protection';
import { sshPublicLine } from './public-lines';
import { requireSshBlob } from './ssh-wire';
import { cleanComment } from './types';

function wrap(data: Buffer, width: number): string {
  return data.toString('base64').replace(new RegExp(`.{1,${width}}`, 'g'), '$&\n');
}

function pem(label: string, data: Buffer, { headers = '', width = 64 } = {}): string {
  return `-----BEGIN ${label}-----\n${headers}${wrap(data, width)}-----END ${label}-----\n`;
}

function requireNative(native: KeyObject | null, key: PublicKey): KeyObject {
  if (native && key.algorithm !== 'cv25519') return native;
  throw new KeygroveError('unsupported', `The ${key.algorithm} key ${key.keyId} has no PEM form.`);
}

/** No line may be longer than 72 bytes (RFC 4716, 3.1); 17 characters never are. */
function rfc4716Comment(comment: string | null): string {
  const header = `Comment: "${cleanComment(comment ?? '')}"`;
  const width = Buffer.byteLength(header) === header.length ? 71 : 17;
  return comment ? `${header.match(new RegExp(`.{1,${width}}`, 'gu'))?.join('\\\n')}\n` : '';
}

export function writePublicKeyFile(key: PublicKey, format: PublicFormat, comment: string | null): string {
  if (format === 'openssh') return `${sshPublicLine(key, comment)}\n`;
  if (format === 'spki')
    return pem(
      'PUBLIC KEY',
      requireNative(nativePublicKey(key), key).export({ format: 'der', type: 'spki' }),
    );
  const body = rfc4716Comment(comment) + wrap(requireSshBlob(key), 70);
  return `---- BEGIN SSH2 PUBLIC KEY ----\n${body}---- END SSH2 PUBLIC KEY ----\n`;
}

const TRADITIONAL = {
  pkcs1: { label: 'RSA PRIVATE KEY', type: 'rsa', holds: 'PKCS #1 holds RSA keys only' },
  sec1: { label: 'EC PRIVATE KEY', type: 'ec', holds: 'SEC 1 holds ECDSA keys only' },
};

/** An empty passphrase protects nothing. */
export async function writePrivateKeyFile(
  key: UnlockedKey,
  format: PrivateFormat,
  { comment, passphrase }: { comment: string | null; passphrase: string },
): Promise<string> {
  if (format === 'openssh')
    return pem('OPENSSH PRIVATE KEY', writeOpenSshPrivateKey(key, comment ?? '', passphrase), { width: 70 });
  const native = requireNative(nativePrivateKey(key), key.key);
  if (format === 'pkcs8') {
    const clear = native.export({ format: 'der', type: 'pkcs8' });
    return passphrase === ''
      ? pem('PRIVATE KEY', clear)
      : pem('ENCRYPTED PRIVATE KEY', await pkcs8Encrypt(clear, passphrase));
  }
  const { label, type, holds } = TRADITIONAL[format];
  if (native.asymmetricKeyType !== type) {
    throw new KeygroveError(
      'invalid-argument',
      `${holds}, and this is ${key.key.algorithm}.`,
      'Choose the format openssh or pkcs8.',
    );
  }
  const clear = native.export({ format: 'der', type: format });
  if (passphrase === '') return pem(label, clear);
  const { headers, data } = legacyEncrypt(clear, passphrase);
  return pem(label, data, { headers });
}
