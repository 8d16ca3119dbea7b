import { getCiphers } from 'node:crypto';
import { KeygroveError } from '../../../shared/errors';

export interface Cipher {
  id: number;
  name: string;
  keyBytes: number;
  blockBytes: number;
  /** The runtime's name for it, before the mode. */
  native?: string;
  /** Whether the library has it, for where the runtime does not. */
  isInLibrary?: true;
}

export const AES_128 = 7;
export const AES_192 = 8;
export const AES_256 = 9;

/** RFC 9580, 9.3. */
const CIPHERS: readonly Cipher[] = [
  { id: 1, name: 'IDEA', keyBytes: 16, blockBytes: 8 },
  { id: 2, name: '3DES', keyBytes: 24, blockBytes: 8, native: 'des-ede3', isInLibrary: true },
  { id: 3, name: 'CAST5', keyBytes: 16, blockBytes: 8, isInLibrary: true },
  { id: 4, name: 'Blowfish', keyBytes: 16, blockBytes: 8, isInLibrary: true },
  { id: AES_128, name: 'AES-128', keyBytes: 16, blockBytes: 16, native: 'aes-128', isInLibrary: true },
  { id: AES_192, name: 'AES-192', keyBytes: 24, blockBytes: 16, native: 'aes-192', isInLibrary: true },
  { id: AES_256, name: 'AES-256', keyBytes: 32, blockBytes: 16, native: 'aes-256', isInLibrary: true },
  { id: 10, name: 'Twofish', keyBytes: 32, blockBytes: 16, isInLibrary: true },
  { id: 11, name: 'Camellia-128', keyBytes: 16, blockBytes: 16, native: 'camellia-128' },
  { id: 12, name: 'Camellia-192', keyBytes: 24, blockBytes: 16, native: 'camellia-192' },
  { id: 13, name: 'Camellia-256', keyBytes: 32, blockBytes: 16, native: 'camellia-256' },
];

export function findCipher(id: number | null | undefined): Cipher | undefined {
  return CIPHERS.find((cipher) => cipher.id === id);
}

export function unsupportedCipher(name: string): KeygroveError {
  return new KeygroveError('unsupported', `The cipher ${name} is not supported here.`, 'gpg may read it.');
}

export function cipherOf(id: number): Cipher {
  const cipher = findCipher(id);
  if (!cipher) throw unsupportedCipher(`number ${id}`);
  return cipher;
}

let nativeNames: Set<string> | undefined;

/** The runtime's name for a cipher in a mode, or null where it lacks that. */
export function nativeName({ native }: Cipher, mode: string): string | null {
  nativeNames ??= new Set(getCiphers());
  return nativeNames.has(`${native}-${mode}`) ? `${native}-${mode}` : null;
}
