import { type CipherOCBTypes, createCipheriv, createDecipheriv, hkdfSync } from 'node:crypto';
import { KeygroveError } from '../../../shared/errors';
import { EMPTY } from '../streams/chunks';
import { type Cipher, nativeName, unsupportedCipher } from './ciphers';
import { inLibrary } from './library-modes';

export const TAG_BYTES = 16;
export const OCB = 2;
export const GCM = 3;

export interface AeadMode {
  id: number;
  name: string;
  nonceBytes: number;
}

/** RFC 9580, 9.6. */
const MODES: readonly AeadMode[] = [
  { id: 1, name: 'EAX', nonceBytes: 16 },
  { id: OCB, name: 'OCB', nonceBytes: 15 },
  { id: GCM, name: 'GCM', nonceBytes: 12 },
];

export function findMode(id: number): AeadMode | undefined {
  return MODES.find((mode) => mode.id === id);
}

export function modeOf(id: number): AeadMode {
  const mode = findMode(id);
  if (!mode) throw new KeygroveError('unsupported', `AEAD mode number ${id} is not supported.`);
  return mode;
}

export function hkdf(key: Buffer, salt: Buffer, info: Buffer, length: number): Buffer {
  return Buffer.from(hkdfSync('sha256', key, salt, info, length));
}

export interface AeadInput {
  cipher: Cipher;
  key: Buffer;
  nonce: Buffer;
  associated: Buffer;
}

/** null where the runtime lacks it. */
export function nativeModeName(cipher: Cipher, mode: AeadMode): CipherOCBTypes | null {
  return nativeName(cipher, mode.name.toLowerCase()) as CipherOCBTypes | null;
}

/** The library's modes take a whole chunk at once, and only AES. */
function gatherForLibrary(
  step: 'seal' | 'open',
  mode: AeadMode,
  { cipher, key, nonce, associated }: AeadInput,
  signal?: AbortSignal,
): { update(data: Buffer): Buffer; finish(last?: Buffer): Promise<Buffer | null> } {
  if (!cipher.name.startsWith('AES')) throw unsupportedCipher(`${cipher.name} with ${mode.name}`);
  const parts: Buffer[] = [];
  return {
    update(data) {
      parts.push(data);
      return EMPTY;
    },
    finish(last = EMPTY) {
      const data = Buffer.concat([...parts.splice(0), last]);
      return inLibrary(
        { step, modeId: mode.id, cipherId: cipher.id, key, iv: nonce, associated, data },
        signal,
      );
    },
  };
}

export interface Sealer {
  update(plaintext: Buffer): Buffer;
  /** The rest of the ciphertext, then the tag. */
  seal(): Promise<Buffer>;
}

export function beginSealing(mode: AeadMode, input: AeadInput): Sealer {
  const name = nativeModeName(input.cipher, mode);
  if (!name) {
    const { update, finish } = gatherForLibrary('seal', mode, input);
    return { update, seal: async () => (await finish()) ?? EMPTY };
  }
  const running = createCipheriv(name, input.key, input.nonce, { authTagLength: TAG_BYTES });
  running.setAAD(input.associated);
  return {
    update: (plaintext) => running.update(plaintext),
    seal: () => Promise.resolve(Buffer.concat([running.final(), running.getAuthTag()])),
  };
}

export interface Opener {
  /** The plaintext is not authentic until `open` says so. */
  update(ciphertext: Buffer): Buffer;
  /** The rest of the plaintext, or null where the tag is wrong. */
  open(tag: Buffer): Promise<Buffer | null>;
}

export function beginOpening(mode: AeadMode, input: AeadInput, signal?: AbortSignal): Opener {
  const name = nativeModeName(input.cipher, mode);
  if (!name) {
    const { update, finish } = gatherForLibrary('open', mode, input, signal);
    return { update, open: finish };
  }
  const running = createDecipheriv(name, input.key, input.nonce, { authTagLength: TAG_BYTES });
  running.setAAD(input.associated);
  return {
    update: (ciphertext) => running.update(ciphertext),
    open(tag) {
      try {
        return Promise.resolve(running.setAuthTag(tag).final());
      } catch {
        return Promise.resolve(null);
      }
    },
  };
}

/** Opens ciphertext that ends in its tag; null where that is wrong. */
export async function openSealed(mode: AeadMode, input: AeadInput, sealed: Buffer): Promise<Buffer | null> {
  if (sealed.length < TAG_BYTES) return null;
  const opener = beginOpening(mode, input);
  const start = opener.update(sealed.subarray(0, -TAG_BYTES));
  const rest = await opener.open(sealed.subarray(-TAG_BYTES));
  return rest && Buffer.concat([start, rest]);
}
