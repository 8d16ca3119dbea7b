import {
  type CipherOCBTypes,
  createCipheriv,
  createDecipheriv,
  hkdfSync,
  timingSafeEqual,
} from 'node:crypto';
import { KeygroveError } from '../../../../shared/errors';
import { type AeadInput, ocb, openEax } from './aead-modes';
import { nativeName, unsupportedCipher } from './ciphers';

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

/** null where the mode is ours to run. */
function nativeModeName(mode: AeadMode, { cipher }: AeadInput): CipherOCBTypes | null {
  const name = nativeName(cipher, mode.name.toLowerCase());
  if (!name && (mode.id === GCM || cipher.blockBytes !== 16 || !nativeName(cipher, 'ecb')))
    throw unsupportedCipher(`${cipher.name} with ${mode.name}`);
  return name as CipherOCBTypes | null;
}

export interface Sealer {
  update(plaintext: Buffer): Buffer;
  /** The rest of the ciphertext, then the tag. */
  seal(): Buffer;
}

/** For OCB and GCM. */
export function beginSealing(mode: AeadMode, input: AeadInput): Sealer {
  const name = nativeModeName(mode, input);
  if (!name) {
    const { update, finish } = ocb(input, false);
    const seal = (): Buffer => {
      const { rest, tag } = finish();
      return Buffer.concat([rest, tag]);
    };
    return { update, seal };
  }
  const running = createCipheriv(name, input.key, input.nonce, { authTagLength: TAG_BYTES });
  running.setAAD(input.associated);
  return {
    update: (plaintext) => running.update(plaintext),
    seal: () => Buffer.concat([running.final(), running.getAuthTag()]),
  };
}

export interface Opener {
  /** The plaintext is not authentic until `open` says so. */
  update(ciphertext: Buffer): Buffer;
  /** The rest of the plaintext, or null where the tag is wrong. */
  open(tag: Buffer): Buffer | null;
}

export function beginOpening(mode: AeadMode, input: AeadInput): Opener {
  const name = nativeModeName(mode, input);
  if (!name) {
    const { update, finish } = mode.id === OCB ? ocb(input, true) : openEax(input);
    const open = (expected: Buffer): Buffer | null => {
      const { rest, tag } = finish();
      return timingSafeEqual(tag, expected) ? rest : null;
    };
    return { update, open };
  }
  const running = createDecipheriv(name, input.key, input.nonce, { authTagLength: TAG_BYTES });
  running.setAAD(input.associated);
  return {
    update: (ciphertext) => running.update(ciphertext),
    open(tag) {
      try {
        return running.setAuthTag(tag).final();
      } catch {
        return null;
      }
    },
  };
}

/** Opens ciphertext that ends in its tag; null where that is wrong. */
export function openSealed(mode: AeadMode, input: AeadInput, sealed: Buffer): Buffer | null {
  if (sealed.length < TAG_BYTES) return null;
  const opener = beginOpening(mode, input);
  const start = opener.update(sealed.subarray(0, -TAG_BYTES));
  const rest = opener.open(sealed.subarray(-TAG_BYTES));
  return rest && Buffer.concat([start, rest]);
}
