import { randomBytes } from 'node:crypto';
import { asBuffer } from '../base/bytes';
import {
  type AeadInput,
  type AeadMode,
  beginOpening,
  beginSealing,
  hkdf,
  modeOf,
  openSealed,
  TAG_BYTES,
} from '../crypto/aead';
import { type Cipher, cipherOf } from '../crypto/ciphers';
import { Tag } from '../pgp/packets';
import { ChunkReader, type Chunks, piecesOf, withoutTail } from '../streams/chunks';
import { type EncryptedData, integrityFailure } from './integrity';
import { malformed } from './packet-stream';

const SALT_BYTES = 32;
/** Chunks hold 2^(octet + 6) bytes: we write 256 KiB, and GnuPG 2.3 wrote 128 MiB. */
const WRITTEN_CHUNK_OCTET = 12;
const LARGEST_CHUNK_OCTET = 24;

interface Layout {
  cipher: Cipher;
  mode: AeadMode;
  chunkBytes: number;
  /** The packet's tag, version, cipher, mode and chunk size. */
  header: Buffer;
  /** Or the starting nonce of GnuPG's packet. */
  salt: Buffer;
}

/** The inputs of chunk `index`; with `total`, those of the final tag. */
type Schedule = (index: number, total?: number) => AeadInput;

function counter(value: number, length = 8): Buffer {
  const bytes = Buffer.alloc(length);
  bytes.writeBigUInt64BE(BigInt(value), length - 8);
  return bytes;
}

/** RFC 9580, 5.13.2. GnuPG's packet 20 uses the session key itself, and also authenticates the index. */
function scheduleOf({ cipher, mode, header, salt }: Layout, sessionKey: Buffer): Schedule {
  const isGnupg = header[0] === (0xc0 | Tag.ocbData);
  const derived = isGnupg ? null : hkdf(sessionKey, salt, header, cipher.keyBytes + mode.nonceBytes - 8);
  const key = derived?.subarray(0, cipher.keyBytes) ?? sessionKey;
  const start = derived ? Buffer.concat([derived.subarray(cipher.keyBytes)], mode.nonceBytes) : salt;
  return (index, total) => {
    const counts = [...(isGnupg ? [index] : []), ...(total === undefined ? [] : [total])];
    const associated = Buffer.concat([header, ...counts.map((count) => counter(count))]);
    const nonce = counter(index, mode.nonceBytes).map((byte, place) => byte ^ start.readUInt8(place));
    return { cipher, key, nonce: asBuffer(nonce), associated };
  };
}

/** The body of a version 2 protected data packet. */
export async function* encryptAead(
  cipher: Cipher,
  mode: AeadMode,
  key: Buffer,
  plaintext: Chunks,
): AsyncGenerator<Buffer> {
  const header = Buffer.of(0xc0 | Tag.protectedData, 2, cipher.id, mode.id, WRITTEN_CHUNK_OCTET);
  const [salt, chunkBytes] = [randomBytes(SALT_BYTES), 2 ** (WRITTEN_CHUNK_OCTET + 6)];
  const schedule = scheduleOf({ cipher, mode, chunkBytes, header, salt }, key);
  yield* [header.subarray(1), salt];
  const reader = new ChunkReader(plaintext);
  let index = 0;
  while (!(await reader.isAtEnd())) {
    const sealer = beginSealing(mode, schedule(index++));
    for await (const piece of reader.slice(chunkBytes)) yield sealer.update(piece);
    yield await sealer.seal();
  }
  yield await beginSealing(mode, schedule(index, reader.offset)).seal();
}

/** It does not hold a chunk back until its tag: chunks can be huge, and the whole output is withheld anyway. */
async function* decryptAead(
  layout: Layout,
  key: Buffer,
  body: Chunks,
  signal: AbortSignal,
): AsyncGenerator<Buffer> {
  if (key.length !== layout.cipher.keyBytes) throw integrityFailure();
  const schedule = scheduleOf(layout, key);
  const [tag, finalTag] = [Buffer.alloc(TAG_BYTES), Buffer.alloc(TAG_BYTES)];
  const reader = new ChunkReader(withoutTail(body, finalTag));
  let index = 0;
  while (!(await reader.isAtEnd())) {
    const opener = beginOpening(layout.mode, schedule(index++), signal);
    for await (const piece of withoutTail(reader.slice(layout.chunkBytes + TAG_BYTES), tag))
      yield opener.update(piece);
    const rest = await opener.open(tag);
    if (!rest) throw integrityFailure();
    yield* piecesOf(rest);
  }
  const total = reader.offset - index * TAG_BYTES;
  if (!(await openSealed(layout.mode, schedule(index, total), finalTag))) throw integrityFailure();
}

/** `body` stands after the version. */
export async function readAeadData(
  tag: number,
  version: number,
  body: ChunkReader,
  signal: AbortSignal,
): Promise<EncryptedData> {
  const fields = await body.take(3);
  const [cipher, mode, octet] = [
    cipherOf(fields.readUInt8(0)),
    modeOf(fields.readUInt8(1)),
    fields.readUInt8(2),
  ];
  if (octet > LARGEST_CHUNK_OCTET) throw malformed('its chunk size is impossible');
  const layout = {
    cipher,
    mode,
    chunkBytes: 2 ** (octet + 6),
    header: Buffer.of(0xc0 | tag, version, ...fields),
    salt: await body.take(tag === Tag.ocbData ? mode.nonceBytes : SALT_BYTES),
  };
  return {
    isProtected: true,
    fits: ({ key }) => Promise.resolve(key.length === cipher.keyBytes),
    open: ({ key }) => ({ cipher, mode: mode.name, plaintext: decryptAead(layout, key, body, signal) }),
  };
}
