/** OpenSSH's private key file (PROTOCOL.key in its sources). */
import { type CipherGCMTypes, createCipheriv, createDecipheriv, randomBytes } from 'node:crypto';
import { pbkdf } from 'bcrypt-pbkdf';
import { KeygroveError } from '../../../shared/errors';
import { asBuffer, ByteReader, uint } from '../base/bytes';
import { decodeUtf8OrLatin1 } from '../base/decode-text';
import type { UnlockedKey } from '../pgp/secret-key';
import { sshStrings } from '../pgp/ssh-public-key';
import { damaged } from './material';
import {
  readSshPrivateKey,
  readSshPublicKey,
  readSshString,
  requireSshBlob,
  writeSshPrivateKey,
} from './ssh-wire';
import { cleanComment, clearFileKey, type FileKey, type OpenedSecret } from './types';

const MAGIC = Buffer.from('openssh-key-v1\0');
const WRITTEN = { cipher: 'aes256-ctr', rounds: 24 };
/** ssh-keygen's default is 16 or 24, and guides advise 100. */
const MOST_ROUNDS = 2_000;
const TAG_BYTES = 16;

interface Cipher {
  keyBytes: number;
  ivBytes: number;
  blockBytes: number;
  /** Null where the authentication tag, which follows the data in the file, does not fit. */
  decrypt(key: Buffer, iv: Buffer, data: Buffer, tag: Buffer): Buffer | null | Promise<Buffer | null>;
}

function plainCipher(name: string, keyBytes: number, blockBytes: number): Cipher {
  const decrypt = (key: Buffer, iv: Buffer, data: Buffer): Buffer =>
    createDecipheriv(name, key, iv).setAutoPadding(false).update(data);
  return { keyBytes, ivBytes: blockBytes, blockBytes, decrypt };
}

function gcmCipher(name: CipherGCMTypes, keyBytes: number): Cipher {
  const decrypt = (key: Buffer, iv: Buffer, data: Buffer, tag: Buffer): Buffer | null => {
    try {
      const decipher = createDecipheriv(name, key, iv, { authTagLength: TAG_BYTES }).setAuthTag(tag);
      return Buffer.concat([decipher.update(data), decipher.final()]);
    } catch {
      return null;
    }
  };
  return { keyBytes, ivBytes: 12, blockBytes: 16, decrypt };
}

/** PROTOCOL.chacha20poly1305, with sequence number 0. Electron's own cryptography has no ChaCha20. */
async function decryptChacha(keys: Buffer, _iv: Buffer, data: Buffer, tag: Buffer): Promise<Buffer | null> {
  const [{ chacha20orig }, { poly1305 }] = await Promise.all([
    import('@noble/ciphers/chacha'),
    import('@noble/ciphers/_poly1305'),
  ]);
  const [key, nonce] = [Uint8Array.from(keys.subarray(0, 32)), new Uint8Array(8)];
  if (!tag.equals(poly1305(data, chacha20orig(key, nonce, new Uint8Array(32))))) return null;
  return asBuffer(chacha20orig(key, nonce, Uint8Array.from(data), undefined, 1));
}

const CIPHERS = new Map<string, Cipher>([
  ...[128, 192, 256].flatMap((bits) =>
    ['ctr', 'cbc'].map(
      (mode) => [`aes${bits}-${mode}`, plainCipher(`aes-${bits}-${mode}`, bits / 8, 16)] as const,
    ),
  ),
  ['3des-cbc', plainCipher('des-ede3-cbc', 24, 8)],
  ['aes128-gcm@openssh.com', gcmCipher('aes-128-gcm', 16)],
  ['aes256-gcm@openssh.com', gcmCipher('aes-256-gcm', 32)],
  ['chacha20-poly1305@openssh.com', { keyBytes: 64, ivBytes: 0, blockBytes: 8, decrypt: decryptChacha }],
]);

function derive(passphrase: string, salt: Buffer, rounds: number, length: number): Buffer {
  const [secret, derived] = [Buffer.from(passphrase), Buffer.alloc(length)];
  if (pbkdf(secret, secret.length, salt, salt.length, derived, length, rounds) !== 0)
    throw damaged('its passphrase settings are impossible');
  return derived;
}

/** null where the two check numbers differ, which is how a wrong passphrase shows. */
function readPrivateSection(section: Buffer, publicBlob: Buffer): OpenedSecret | null {
  const reader = new ByteReader(section, 'The private key');
  if (!reader.take(4).equals(reader.take(4))) return null;
  const key = readSshPrivateKey(reader);
  if (key.key.fingerprint !== readSshPublicKey(publicBlob).fingerprint)
    throw damaged('its secret does not fit its public key');
  return { key, comment: cleanComment(decodeUtf8OrLatin1(readSshString(reader))) };
}

function readDerivation(name: string, options: Buffer): { salt: Buffer; rounds: number } {
  if (name !== 'bcrypt') throw unsupportedProtection(name);
  const reader = new ByteReader(options, 'The passphrase settings');
  const [salt, rounds] = [readSshString(reader), reader.uint(4)];
  if (rounds <= MOST_ROUNDS) return { salt, rounds };
  throw new KeygroveError(
    'limit',
    `Its passphrase protection asks for ${rounds} bcrypt rounds; the limit is ${MOST_ROUNDS}.`,
    'Lower it in a copy with "ssh-keygen -p -a 100 -f COPY".',
  );
}

function unsupportedProtection(name: string): KeygroveError {
  return new KeygroveError(
    'unsupported',
    `It is protected with "${name.slice(0, 60)}", which is not supported.`,
    'Convert a copy with "ssh-keygen -p -Z aes256-ctr -f COPY".',
  );
}

export function readOpenSshPrivateKey(bytes: Buffer): FileKey {
  const reader = new ByteReader(bytes, 'The OpenSSH key');
  if (!reader.take(MAGIC.length).equals(MAGIC)) throw damaged('it does not start as an OpenSSH key does');
  const next = (): Buffer => readSshString(reader);
  const [cipherName, derivationName, derivation] = [
    next().toString('latin1'),
    next().toString('latin1'),
    next(),
  ];
  if (reader.uint(4) !== 1) throw damaged('an OpenSSH key file holds exactly one key');
  const publicBlob = next();
  const key = readSshPublicKey(publicBlob);
  const section = next();
  if (cipherName === 'none') {
    const opened = readPrivateSection(section, publicBlob);
    if (!opened) throw damaged('its check numbers differ');
    return clearFileKey(opened);
  }
  const open = async (passphrase: string): Promise<OpenedSecret | null> => {
    const cipher = CIPHERS.get(cipherName);
    if (!cipher) throw unsupportedProtection(cipherName);
    const { salt, rounds } = readDerivation(derivationName, derivation);
    if (section.length % cipher.blockBytes !== 0) throw damaged('its encrypted part is cut short');
    if (passphrase === '') return null;
    const derived = derive(passphrase, salt, rounds, cipher.keyBytes + cipher.ivBytes);
    const [cipherKey, iv] = [derived.subarray(0, cipher.keyBytes), derived.subarray(cipher.keyBytes)];
    const clear = await cipher.decrypt(cipherKey, iv, section, bytes.subarray(reader.offset));
    return clear && readPrivateSection(clear, publicBlob);
  };
  return { key, comment: null, secret: { isProtected: true, open } };
}

/** What goes between the armor lines. An empty passphrase protects nothing. */
export function writeOpenSshPrivateKey(key: UnlockedKey, comment: string, passphrase: string): Buffer {
  const check = randomBytes(4);
  const content = Buffer.concat([check, check, writeSshPrivateKey(key), sshStrings(comment)]);
  const blockBytes = passphrase === '' ? 8 : 16;
  const padding = Array.from(
    { length: (blockBytes - (content.length % blockBytes)) % blockBytes },
    (_, at) => at + 1,
  );
  let section = Buffer.concat([content, Buffer.from(padding)]);
  let protection = sshStrings('none', 'none', '');
  if (passphrase !== '') {
    const salt = randomBytes(16);
    const derived = derive(passphrase, salt, WRITTEN.rounds, 48);
    section = Buffer.from(
      createCipheriv('aes-256-ctr', derived.subarray(0, 32), derived.subarray(32)).update(section),
    );
    protection = sshStrings(
      WRITTEN.cipher,
      'bcrypt',
      Buffer.concat([sshStrings(salt), uint(WRITTEN.rounds, 4)]),
    );
  }
  return Buffer.concat([MAGIC, protection, uint(1, 4), sshStrings(requireSshBlob(key.key), section)]);
}
