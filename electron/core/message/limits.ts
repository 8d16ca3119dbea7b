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
  /** Of all such packets together: room for 10,000 recipients with 4096-bit RSA keys. */
  heldBytes: 8 * MEBIBYTE,
  /** The signatures' share of that. Parsed, tiny subpackets take a hundred times their size. */
  signatureBytes: MEBIBYTE,
  /** Of all the headers of one mail. */
  mailHeaderBytes: 4 * MEBIBYTE,
  mailParts: 1_000,
  /** Of text that is held whole: the Notepad's and the clipboard's. */
  textBytes: 16 * MEBIBYTE,
} as const;
