import { KeygroveError } from '../../../shared/errors';
import { uint } from '../base/bytes';
import {
  encodeLength,
  isLegacyHeader,
  legacyLengthForm,
  lengthForm,
  type LengthForm,
} from '../pgp/packet-length';
import { tagOf } from '../pgp/packets';
import { ChunkReader, type Chunks, collect, cutShort, drain } from '../streams/chunks';
import { MESSAGE_LIMITS } from './limits';

export interface StreamedPacket {
  tag: number;
  offset: number;
  /** null where the packet comes in parts, or runs to the end of its container. */
  length: number | null;
  /** What is left unread is skipped before the next packet. */
  body: ChunkReader;
}

/** Of a body, or of one part of a body that comes in parts. Infinity runs to the end of the data. */
interface Part {
  length: number;
  isLast: boolean;
}

const PART_EXPONENT = 18;
const PART_BYTES = 1 << PART_EXPONENT;
/** Millions of tiny parts would take hours to read. */
const FREE_PARTS = 65_536;
const LEAST_MEAN_PART_BYTES = 64;

export function malformed(cause: string): KeygroveError {
  return new KeygroveError('malformed', `The message is damaged: ${cause}.`);
}

async function readLength(reader: ChunkReader, given?: LengthForm): Promise<Part> {
  const { octets, base, isLast } = given ?? lengthForm(await reader.uint(1));
  return { length: base + (octets && (await reader.uint(octets))), isLast };
}

async function* readBody(reader: ChunkReader, first: Part): AsyncGenerator<Buffer> {
  const start = reader.offset;
  for (let part = first, count = 0; ; part = await readLength(reader), count++) {
    for (let left = part.length; left > 0;) {
      const chunk = await reader.next(left);
      if (!chunk && left === Infinity) return;
      if (!chunk) throw cutShort();
      left -= chunk.length;
      yield chunk;
    }
    if (part.isLast) return;
    if (count > FREE_PARTS + (reader.offset - start) / LEAST_MEAN_PART_BYTES)
      throw new KeygroveError('limit', 'A packet is split into more parts than any real message has.');
  }
}

export async function* readPackets(reader: ChunkReader): AsyncGenerator<StreamedPacket> {
  while (!(await reader.isAtEnd())) {
    const { offset } = reader;
    const firstByte = await reader.uint(1);
    const tag = tagOf(firstByte);
    if (tag === null) throw malformed(`byte ${offset} does not start an OpenPGP packet`);
    const part = await readLength(
      reader,
      isLegacyHeader(firstByte) ? legacyLengthForm(firstByte) : undefined,
    );
    const body = new ChunkReader(readBody(reader, part));
    yield { tag, offset, length: part.isLast && part.length < Infinity ? part.length : null, body };
    await drain(body);
  }
}

/** The whole body of a packet that is not data. */
export function smallBody({ body }: StreamedPacket): Promise<Buffer> {
  return collect(body, MESSAGE_LIMITS.packetBytes, 'A packet');
}

/** Frames a body of unknown length, without copying it. */
export async function* writePacket(tag: number, body: Chunks): AsyncGenerator<Buffer> {
  yield uint(0xc0 | tag, 1);
  let [held, size] = [[] as Buffer[], 0];
  for await (let chunk of body) {
    while (size + chunk.length > PART_BYTES) {
      const taken = PART_BYTES - size;
      yield* [uint(224 + PART_EXPONENT, 1), ...held, chunk.subarray(0, taken)];
      [chunk, held, size] = [chunk.subarray(taken), [], 0];
    }
    held.push(chunk);
    size += chunk.length;
  }
  yield* [encodeLength(size), ...held];
}
