const MEBIBYTE = 1024 * 1024;

/** Caps on keys. Each lies well above what people really hold; docs/security.md lists them. */
export const KEY_LIMITS = {
  keyringFileBytes: 512 * MEBIBYTE,
  certificateBytes: 16 * MEBIBYTE,
  /** Above this, certifications by keys that are not in the keyring are left out. */
  floodSignatures: 5_000,
  signaturesPerCertificate: 20_000,
  /** Argon2 takes 2^exponent KiB: 2 GiB. */
  argon2MemoryExponent: 21,
  /** Passes times memory, in KiB. */
  argon2Work: 8 * 2 ** 21,
} as const;
