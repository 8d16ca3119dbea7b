export type TextEncoding = 'utf-8' | 'utf-16le' | 'utf-16be';

/** Recognises UTF-16 by its byte-order mark or, without one, by the zero bytes of ASCII text. */
export function detectEncoding(bytes: Uint8Array): TextEncoding {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return 'utf-16le';
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return 'utf-16be';
  const start = bytes.subarray(0, 16);
  const zeroAt = (parity: number): boolean =>
    start.length >= 2 && start.every((byte, index) => (byte === 0) === (index % 2 === parity));
  if (zeroAt(1)) return 'utf-16le';
  return zeroAt(0) ? 'utf-16be' : 'utf-8';
}

const strictUtf8 = new TextDecoder('utf-8', { fatal: true, ignoreBOM: true });

/** UTF-8, or Latin-1 where the bytes are not UTF-8, as in old user IDs. */
export function decodeUtf8OrLatin1(bytes: Buffer): string {
  try {
    return strictUtf8.decode(bytes);
  } catch {
    return bytes.toString('latin1');
  }
}

/** Reads a text file however it was saved. Line ends become "\n". */
export function decodeText(bytes: Buffer): string {
  const encoding = detectEncoding(bytes);
  const text = encoding === 'utf-8' ? decodeUtf8OrLatin1(bytes) : new TextDecoder(encoding).decode(bytes);
  return text.replace(/^\ufeff+/, '').replace(/\r+\n?/g, '\n');
}

/** Turns UTF-16 into UTF-8, and leaves any other bytes as they are. */
export function toUtf8Bytes(bytes: Buffer): Buffer {
  const encoding = detectEncoding(bytes);
  return encoding === 'utf-8' ? bytes : Buffer.from(new TextDecoder(encoding).decode(bytes));
}

/** `toUtf8Bytes` for a stream that starts with `head`. */
export async function* toUtf8Stream(head: Buffer, chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  const encoding = detectEncoding(head);
  if (encoding === 'utf-8') return yield* chunks;
  const decoder = new TextDecoder(encoding);
  for await (const chunk of chunks) yield Buffer.from(decoder.decode(chunk, { stream: true }));
}
