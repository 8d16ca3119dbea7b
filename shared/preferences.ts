/** The algorithms that a key can ask for, by their OpenPGP numbers and with gpg's names (RFC 9580, 9). */
export const ALGORITHM_NAMES = {
  ciphers: {
    9: 'AES256',
    8: 'AES192',
    7: 'AES',
    13: 'CAMELLIA256',
    12: 'CAMELLIA192',
    11: 'CAMELLIA128',
    10: 'TWOFISH',
    4: 'BLOWFISH',
    3: 'CAST5',
    2: '3DES',
    1: 'IDEA',
  },
  hashes: {
    10: 'SHA512',
    9: 'SHA384',
    8: 'SHA256',
    11: 'SHA224',
    14: 'SHA3-512',
    12: 'SHA3-256',
    3: 'RIPEMD160',
    2: 'SHA1',
    1: 'MD5',
  },
  compression: { 2: 'ZLIB', 3: 'BZIP2', 1: 'ZIP', 0: 'Uncompressed' },
} as const satisfies Record<string, Record<number, string>>;

export type PreferenceKind = keyof typeof ALGORITHM_NAMES;

export const PREFERENCE_KINDS: readonly PreferenceKind[] = ['ciphers', 'hashes', 'compression'];

/** Names, the most wanted first. */
export type PreferenceLists = Record<PreferenceKind, string[]>;

export const DEFAULT_PREFERENCES: PreferenceLists = {
  ciphers: ['AES256', 'AES192', 'AES'],
  hashes: ['SHA512', 'SHA384', 'SHA256', 'SHA224'],
  compression: ['ZLIB', 'ZIP', 'Uncompressed'],
};

/** In the form of gpg's `setpref`. */
export function preferenceText(lists: PreferenceLists): string {
  return PREFERENCE_KINDS.flatMap((kind) => lists[kind]).join(' ') || 'none';
}
