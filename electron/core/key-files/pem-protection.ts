/** The passphrase protection of PEM files. Electron's BoringSSL lacks several of the schemes that OpenSSL writes. */
import { createCipheriv, createDecipheriv, createHash, pbkdf2, randomBytes, scrypt } from 'node:crypto';
import { promisify } from 'node:util';
import { KeygroveError } from '../../../shared/errors';
import { toSigned, uint } from '../base/bytes';
import { der } from '../pgp/native-keys';
import { DerTag, DerValue } from './der';
import { damaged } from './material';

/** Gives null for a wrong passphrase, nearly always: the padding can fit by chance. */
export type Decrypt = (passphrase: string) => Promise<Buffer | null>;

const OID = { pbes2: '2a864886f70d01050d', pbkdf2: '2a864886f70d01050c', scrypt: '2b06010401da47040b' };
const WRITTEN_ITERATIONS = 600_000;
const MOST_ITERATIONS = 10_000_000;
const MOST_SCRYPT_BYTES = 2 ** 30;

const AES_256 = { name: 'aes-256-cbc', oid: '60864801650304012a', keyBytes: 32, ivBytes: 16 };
const CIPHERS = [
  AES_256,
  { name: 'aes-192-cbc', oid: '608648016503040116', keyBytes: 24, ivBytes: 16 },
  { name: 'aes-128-cbc', oid: '608648016503040102', keyBytes: 16, ivBytes: 16 },
  { name: 'des-ede3-cbc', oid: '2a864886f70d0307', keyBytes: 24, ivBytes: 8 },
];
type Cipher = typeof AES_256;

const HMAC_SHA256 = '2a864886f70d0209';
const HMACS = new Map([
  ['2a864886f70d0207', 'sha1'],
  ['2a864886f70d0208', 'sha224'],
  [HMAC_SHA256, 'sha256'],
  ['2a864886f70d020a', 'sha384'],
  ['2a864886f70d020b', 'sha512'],
]);
/** pbeWithSHAAnd3-KeyTripleDES-CBC, OpenSSL 1.0's usual choice. Every runtime opens it by itself. */
const PKCS12_3DES = '2a864886f70d010c0103';

function unsupportedProtection(what: string): KeygroveError {
  return new KeygroveError(
    'unsupported',
    `It is protected with ${what}, which is not supported.`,
    'Convert it with "openssl pkcs8 -topk8 -v2 aes-256-cbc -in FILE -out NEW".',
  );
}

function checkCost(cost: number, most: number, unit: string): number {
  if (cost < 1) throw damaged('its passphrase settings are impossible');
  if (cost <= most) return cost;
  throw new KeygroveError(
    'limit',
    `Its passphrase protection asks for ${cost} ${unit}; the limit is ${most}.`,
  );
}

function decryptWith(
  cipher: Cipher,
  iv: Buffer,
  data: Buffer,
  derive: (passphrase: string) => Promise<Buffer>,
): Decrypt {
  if (iv.length !== cipher.ivBytes || data.length === 0 || data.length % cipher.ivBytes !== 0)
    throw damaged('its encrypted part is cut short');
  return async (passphrase) => {
    const decipher = createDecipheriv(cipher.name, await derive(passphrase), iv);
    try {
      return Buffer.concat([decipher.update(data), decipher.final()]);
    } catch {
      return null;
    }
  };
}

/** OpenSSL's EVP_BytesToKey, which the "DEK-Info" header of PKCS #1 and SEC 1 files implies. */
function legacyKey(passphrase: string, iv: Buffer, keyBytes: number): Buffer {
  const digest = (earlier: Buffer): Buffer =>
    createHash('md5').update(earlier).update(passphrase).update(iv.subarray(0, 8)).digest();
  const first = digest(Buffer.alloc(0));
  return Buffer.concat([first, digest(first)]).subarray(0, keyBytes);
}

export function legacyDecrypt(dekInfo: string, data: Buffer): Decrypt {
  const [name = '', ivHex = ''] = dekInfo.split(',').map((part) => part.trim());
  const cipher = CIPHERS.find((known) => known.name === name.toLowerCase());
  if (!cipher) throw unsupportedProtection(name.slice(0, 40));
  const iv = Buffer.from(ivHex, 'hex');
  return decryptWith(cipher, iv, data, (passphrase) =>
    Promise.resolve(legacyKey(passphrase, iv, cipher.keyBytes)),
  );
}

function derivationOf(algorithm: DerValue, keyBytes: number): (passphrase: string) => Promise<Buffer> {
  const [oid, settings] = [algorithm.child(0).hex, algorithm.child(1)];
  const salt = settings.child(0).content;
  if (oid === OID.scrypt) {
    const [N, r, p] = [settings.child(1).number, settings.child(2).number, settings.child(3).number];
    checkCost(128 * N * r * p, MOST_SCRYPT_BYTES, 'bytes of scrypt work');
    return (passphrase) =>
      new Promise<Buffer>((resolve, reject) => {
        const options = { N, r, p, maxmem: 2 * MOST_SCRYPT_BYTES - 1 };
        scrypt(passphrase, salt, keyBytes, options, (error, key) => (error ? reject(error) : resolve(key)));
      }).catch(() => Promise.reject(damaged('its passphrase settings are impossible')));
  }
  const hmac = settings.children.find(({ tag }) => tag === DerTag.sequence);
  const hash = hmac ? HMACS.get(hmac.child(0).hex) : 'sha1';
  if (oid !== OID.pbkdf2 || !hash) throw unsupportedProtection('an unknown key derivation');
  const iterations = checkCost(settings.child(1).number, MOST_ITERATIONS, 'PBKDF2 iterations');
  return (passphrase) => promisify(pbkdf2)(passphrase, salt, iterations, keyBytes, hash);
}

/** For an "ENCRYPTED PRIVATE KEY" (RFC 8018, 6.2). null leaves the work to the runtime. */
export function pkcs8Decrypt(bytes: Buffer): Decrypt | null {
  const file = DerValue.read(bytes);
  const [oid, settings] = [file.child(0).child(0).hex, file.child(0).child(1)];
  if (oid === PKCS12_3DES && checkCost(settings.child(1).number, MOST_ITERATIONS, 'iterations')) return null;
  if (oid !== OID.pbes2) throw unsupportedProtection('an old PKCS #5 or PKCS #12 scheme (DES, RC2 or RC4)');
  const scheme = settings.child(1);
  const cipher = CIPHERS.find((known) => known.oid === scheme.child(0).hex);
  if (!cipher) throw unsupportedProtection('a cipher other than AES-CBC and 3DES');
  const derive = derivationOf(settings.child(0), cipher.keyBytes);
  return decryptWith(cipher, scheme.child(1).content, file.child(1).content, derive);
}

function encrypt(key: Buffer, iv: Buffer, clear: Buffer): Buffer {
  const cipher = createCipheriv(AES_256.name, key, iv);
  return Buffer.concat([cipher.update(clear), cipher.final()]);
}

export function legacyEncrypt(clear: Buffer, passphrase: string): { headers: string; data: Buffer } {
  const iv = randomBytes(AES_256.ivBytes);
  return {
    headers: `Proc-Type: 4,ENCRYPTED\nDEK-Info: AES-256-CBC,${iv.toString('hex').toUpperCase()}\n\n`,
    data: encrypt(legacyKey(passphrase, iv, AES_256.keyBytes), iv, clear),
  };
}

/** The runtime's own export would use 2,048 iterations, which slow a guesser down very little. */
export async function pkcs8Encrypt(clear: Buffer, passphrase: string): Promise<Buffer> {
  const [salt, iv] = [randomBytes(16), randomBytes(AES_256.ivBytes)];
  const key = await promisify(pbkdf2)(passphrase, salt, WRITTEN_ITERATIONS, AES_256.keyBytes, 'sha256');
  const named = (oid: string, settings: Buffer): Buffer =>
    der(DerTag.sequence, der(DerTag.oid, Buffer.from(oid, 'hex')), settings);
  const derivation = der(
    DerTag.sequence,
    der(DerTag.octets, salt),
    der(DerTag.integer, toSigned(uint(WRITTEN_ITERATIONS, 4))),
    named(HMAC_SHA256, der(DerTag.null)),
  );
  const settings = der(
    DerTag.sequence,
    named(OID.pbkdf2, derivation),
    named(AES_256.oid, der(DerTag.octets, iv)),
  );
  return der(DerTag.sequence, named(OID.pbes2, settings), der(DerTag.octets, encrypt(key, iv, clear)));
}
