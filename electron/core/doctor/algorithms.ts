/** Runs each algorithm through the code that users' data takes, against what other implementations answered. */
import { createCipheriv, createHash } from 'node:crypto';
import { hasCode } from '../../../shared/errors';
import { beginSealing, hkdf, modeOf, openSealed } from '../crypto/aead';
import { Hash, HASHES } from '../crypto/algorithms';
import { encryptCfb, openCfb } from '../crypto/cfb';
import { AES_128, AES_192, AES_256, cipherOf, nativeName } from '../crypto/ciphers';
import { startDigest } from '../crypto/digest';
import { deriveKey } from '../crypto/s2k';
import { compress, Compression, COMPRESSION_NAMES, decompress } from '../message/compression';
import { parseRecipientPacket, sealForKey } from '../message/session-keys';
import { generateSecretKey } from '../pgp/generate-key';
import { makePacket, Tag } from '../pgp/packets';
import { fromClearPacket, protectSecret, unlockSecret } from '../pgp/secret-key';
import { signSubject } from '../pgp/sign';
import { parseSignature, signatureTrailer, SignatureType } from '../pgp/signature';
import { verifyDigest } from '../pgp/verify';
import type { PrivateKey } from '../secrets/private-key';
import { softwareKey } from '../secrets/software-key';
import { chain, ChunkReader, collect } from '../streams/chunks';
import answers from './known-answers.json';

export interface AlgorithmResults {
  runtime: string;
  passed: string[];
  /** Old ciphers that this runtime lacks, and that Keygrove refuses by name. */
  absent: string[];
  failed: string[];
}

type Trial = [name: string, passes: () => boolean | Promise<boolean>];

const bytes = (base64: string): Buffer => Buffer.from(base64, 'base64');
const TEXT = Buffer.from(answers.text);
const KEY = createHash('sha256').update(TEXT).digest();
const SALT = KEY.subarray(0, 16);
const AES = cipherOf(AES_256);
/** Enough for the cipher to move to its thread. */
const LARGE_BYTES = 3 * 1024 * 1024;

function digestOf(hashId: number, ...parts: Buffer[]): Buffer {
  const hash = startDigest(hashId);
  for (const part of parts) hash.update(part);
  return Buffer.from(hash.digest());
}

const hashTrials = answers.hashes.map(({ id, digest }): Trial => [
  HASHES[id]?.label ?? '',
  () => digestOf(id, TEXT).equals(bytes(digest)),
]);

const cipherTrials = answers.ciphers.map(({ id, ciphertext }): Trial => {
  const cipher = cipherOf(id);
  const key = KEY.subarray(0, cipher.keyBytes);
  return [
    cipher.name,
    async () => {
      const plaintext = await openCfb(cipher, key, bytes(ciphertext));
      if (!plaintext.includes(TEXT)) return false;
      // Nothing is written with the others, and AES-192 only where the runtime has it.
      if (![AES_128, AES_256].includes(id) && !(id === AES_192 && nativeName(cipher, 'cfb'))) return true;
      return (await collect(encryptCfb(cipher, key, chain(plaintext)))).equals(bytes(ciphertext));
    },
  ];
});

const modeTrials = answers.modes.map(({ id, sealed }): Trial => {
  const mode = modeOf(id);
  const input = { cipher: AES, key: KEY, nonce: SALT.subarray(0, mode.nonceBytes), associated: SALT };
  return [
    mode.name,
    async () => {
      const sealer = beginSealing(mode, input);
      const made = Buffer.concat([sealer.update(TEXT), await sealer.seal()]);
      const opened = await openSealed(mode, input, bytes(sealed));
      const altered = await openSealed(mode, { ...input, associated: KEY }, bytes(sealed));
      return made.equals(bytes(sealed)) && opened?.equals(TEXT) === true && altered === null;
    },
  ];
});

const derivationTrials: Trial[] = [
  ['HKDF', () => hkdf(KEY, SALT, TEXT, 32).equals(bytes(answers.hkdf))],
  [
    'Iterated S2K',
    async () => {
      const s2k = {
        type: 'iterated',
        hashId: Hash.sha256,
        salt: SALT.subarray(0, 8),
        count: 65_536,
      } as const;
      return (await deriveKey(s2k, TEXT, 32)).equals(bytes(answers.iterated));
    },
  ],
  [
    'Argon2',
    async () => {
      const s2k = { type: 'argon2', salt: SALT, passes: 2, parallelism: 2, exponent: 10 } as const;
      return (await deriveKey(s2k, TEXT, 32)).equals(bytes(answers.argon2));
    },
  ],
];

const compressionTrials = answers.compressions.map(({ id, packed }): Trial => {
  const unpacks = async (data: Buffer): Promise<boolean> =>
    (await collect(decompress(id, new ChunkReader(chain(data))))).equals(TEXT);
  return [
    COMPRESSION_NAMES[id] ?? '',
    async () =>
      (await unpacks(bytes(packed))) &&
      (id === Compression.bzip2 ||
        unpacks((await collect(compress(id, new ChunkReader(chain(TEXT))))).subarray(1))),
  ];
});

function keyOf(secret: string): PrivateKey {
  return softwareKey(fromClearPacket(makePacket(Tag.secretKey, bytes(secret))));
}

/** `signSubject` throws unless its signature verifies. */
async function signsItself(signer: PrivateKey): Promise<boolean> {
  await signSubject(signer, { primary: signer.key }, { type: SignatureType.directKey, created: 0 });
  return true;
}

const signingTrials = answers.signing.map(({ name, secret, signature: made }): Trial => [
  `${name} signatures`,
  async () => {
    const [signer, signature] = [keyOf(secret), parseSignature(bytes(made))];
    const digest = digestOf(signature.hashId, signature.salt, TEXT, signatureTrailer(signature));
    // The first two bytes stay, so that the algorithm itself has to refuse it.
    const altered = Buffer.from(digest).fill(0, 2, 10);
    const verifies = (value: Buffer): Promise<boolean> => verifyDigest(signature, signer.key, value);
    return (await verifies(digest)) && !(await verifies(altered)) && signsItself(signer);
  },
]);

const encryptionTrials = answers.encryption.map(({ name, secret, packet, sessionKey }): Trial => [
  `${name} encryption`,
  async () => {
    const [reader, key] = [keyOf(secret), bytes(sessionKey)];
    const opens = async (body: Buffer): Promise<boolean> =>
      (await reader.openSessionKey(parseRecipientPacket(body)))?.key.equals(key) === true;
    const session = { key, cipherId: reader.key.version === 6 ? null : AES_256 };
    return (await opens(bytes(packet))) && opens((await sealForKey(session, reader.key, false)).body);
  },
]);

const wholeTrials: Trial[] = [
  [
    'Large data',
    async () => {
      const data = Buffer.alloc(LARGE_BYTES, TEXT);
      const expected = createCipheriv('aes-256-cfb', KEY, Buffer.alloc(AES.blockBytes)).update(data);
      const made = await collect(encryptCfb(AES, KEY, chain(data)));
      return made.equals(expected) && (await openCfb(AES, KEY, expected)).equals(data);
    },
  ],
  [
    'New keys and their passphrases',
    async () => {
      const recipe = {
        algorithm: 'ed25519',
        purpose: 'sign',
        role: 'primary',
        version: 4,
        created: 1,
      } as const;
      const [made, other] = [await generateSecretKey(recipe), await generateSecretKey(recipe)];
      const opened = await unlockSecret(await protectSecret(made, answers.text), answers.text);
      return (
        opened !== null && made.key.fingerprint !== other.key.fingerprint && signsItself(softwareKey(opened))
      );
    },
  ],
];

export async function tryAlgorithms(): Promise<AlgorithmResults> {
  const { electron, node } = process.versions;
  const runtime = electron ? `Electron ${electron}` : `Node ${node}`;
  const results: AlgorithmResults = { runtime, passed: [], absent: [], failed: [] };
  for (const [name, passes] of [
    ...hashTrials,
    ...cipherTrials,
    ...modeTrials,
    ...derivationTrials,
    ...compressionTrials,
    ...signingTrials,
    ...encryptionTrials,
    ...wholeTrials,
  ]) {
    try {
      results[(await passes()) ? 'passed' : 'failed'].push(name);
    } catch (error) {
      results[name.startsWith('Camellia') && hasCode(error, 'unsupported') ? 'absent' : 'failed'].push(name);
    }
  }
  return results;
}
