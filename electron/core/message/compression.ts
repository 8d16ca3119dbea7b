import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { promisify } from 'node:util';
import { constants, createInflate, createInflateRaw, deflateRaw, deflateRawSync } from 'node:zlib';
import { KeygroveError, toFailure } from '../../../shared/errors';
import { asBuffer, uint } from '../base/bytes';
import { type ChunkReader, type Chunks, collect, drain, PIECE_BYTES, piecesOf } from '../streams/chunks';
import { malformed } from './packet-stream';

/** RFC 9580, 9.4. */
export const Compression = { none: 0, zip: 1, zlib: 2, bzip2: 3 } as const;
export const COMPRESSION_NAMES: readonly string[] = ['none', 'ZIP', 'ZLIB', 'bzip2'];

export const SEGMENT_BYTES = 1024 * 1024;
const SEGMENTS_IN_FLIGHT = 3;
const SAMPLES = 8;
const SAMPLE_BYTES = 2048;
const WORTHWHILE_RATIO = 0.9;
const ZLIB_HEADER = Buffer.of(0x78, 0x9c);
const LAST_EMPTY_BLOCK = Buffer.of(0x03, 0x00);

/** Judged by samples from all over the bytes. */
export function shrinks(bytes: Buffer): boolean {
  const stride = Math.max(SAMPLE_BYTES, Math.floor(bytes.length / SAMPLES));
  const sample = Buffer.concat(
    Array.from({ length: SAMPLES }, (_, index) => bytes.subarray(index * stride).subarray(0, SAMPLE_BYTES)),
  );
  return deflateRawSync(sample, { level: 1 }).length + 16 < sample.length * WORTHWHILE_RATIO;
}

/** The checksum that ends a ZLIB stream (RFC 1950, 8.2). */
function adler32(bytes: Buffer, previous: number): number {
  let [low, high] = [previous & 0xffff, previous >>> 16];
  for (let index = 0; index < bytes.length;) {
    for (const end = Math.min(bytes.length, index + 2048); index < end; index++)
      high += low += bytes[index] as number;
    [low, high] = [low % 65_521, high % 65_521];
  }
  return ((high << 16) | low) >>> 0;
}

/**
 * The body of a compressed packet. Segments are deflated apart, on the thread pool, and joined into
 * one stream; one that would not shrink is stored as it is.
 */
export async function* compress(algorithm: number, data: ChunkReader, level = 6): AsyncGenerator<Buffer> {
  const isZlib = algorithm === Compression.zlib;
  yield uint(algorithm, 1);
  if (isZlib) yield ZLIB_HEADER;
  const running: Promise<Buffer>[] = [];
  let checksum = 1;
  while (!(await data.isAtEnd())) {
    const segment = await collect(data.slice(SEGMENT_BYTES));
    if (isZlib) checksum = adler32(segment, checksum);
    const options = { finishFlush: constants.Z_SYNC_FLUSH, chunkSize: PIECE_BYTES };
    running.push(promisify(deflateRaw)(segment, { ...options, level: shrinks(segment) ? level : 0 }));
    for (const done of running.splice(0, running.length - SEGMENTS_IN_FLIGHT)) yield* piecesOf(await done);
  }
  for (const done of running) yield* piecesOf(await done);
  yield LAST_EMPTY_BLOCK;
  if (isZlib) yield uint(checksum, 4);
}

async function* inflate(algorithm: number, body: Chunks): AsyncGenerator<Buffer> {
  const stream = (algorithm === Compression.zip ? createInflateRaw : createInflate)({
    chunkSize: PIECE_BYTES,
  });
  // A failure on the way in also ends the stream, and is thrown from there.
  pipeline(Readable.from(body), stream).catch(() => undefined);
  yield* stream as Chunks;
}

async function* bunzip(body: ChunkReader): AsyncGenerator<Buffer> {
  const { i: bzip2 } = await import('../../../node_modules/openpgp/dist/lightweight/unbzip2-stream.min.mjs');
  const input = new ReadableStream<Uint8Array>(
    {
      async pull(controller): Promise<void> {
        const chunk = await body.next();
        if (chunk) controller.enqueue(chunk);
        else controller.close();
      },
    },
    { highWaterMark: 0 },
  );
  for await (const block of bzip2.default(input)) yield* piecesOf(asBuffer(block));
}

/** `body` stands after the algorithm's octet. */
export async function* decompress(algorithm: number, body: ChunkReader): AsyncGenerator<Buffer> {
  if (algorithm === Compression.none) return yield* body;
  if (algorithm > Compression.bzip2)
    throw new KeygroveError('unsupported', `Compression algorithm number ${algorithm} is not supported.`);
  try {
    yield* algorithm === Compression.bzip2 ? bunzip(body) : inflate(algorithm, body);
  } catch (error) {
    if (toFailure(error).code !== 'internal') throw error;
    await drain(body);
    throw malformed(`its ${COMPRESSION_NAMES[algorithm]} data does not unpack (${toFailure(error).message})`);
  }
}
