const MEBIBYTE = 1024 * 1024;

/** Caps on messages. Each lies well above what people really send; docs/files.md lists them. */
export const MESSAGE_LIMITS = {
  /** Compressed data may grow to this, plus `expansionRatio` times its own size. */
  expansionBytes: 256 * MEBIBYTE,
  /** Deflate cannot exceed 1,032, so only bzip2 and nested compression can reach it. */
  expansionRatio: 1_100,
  /** Layers of compression and encryption. */
  nesting: 8,
  packets: 10_000,
  signatures: 64,
  passphrasePackets: 16,
  /** Of any packet that is not data. */
  packetBytes: MEBIBYTE,
  /** Of text that is held whole: the Notepad's and the clipboard's. */
  textBytes: 16 * MEBIBYTE,
} as const;
