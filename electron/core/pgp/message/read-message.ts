import { KeygroveError } from '../../../../shared/errors';
import { decodeUtf8OrLatin1 } from '../../text/decode';
import { Tag } from '../packets';
import { parseSignature, type Signature } from '../signature';
import { type ChunkReader, cutShort, EMPTY, tap } from './chunks';
import { checkSignatureCount, DataHasher, type HashedSignature, parseOnePass } from './data-signatures';
import { isEncryptedData } from './encrypted-data';
import { type KeyPacket, type LayerOptions, Layers } from './layers';
import { MESSAGE_LIMITS } from './limits';
import { withNativeLineEnds } from './line-ends';
import { malformed, readPackets, smallBody, type StreamedPacket } from './packet-stream';

/** From this tag on, a reader skips what it does not know (RFC 9580, 4.3). */
const FIRST_OPTIONAL_TAG = 40;

export interface LiteralHeader {
  /** "b" for binary, "t" or "u" for text. */
  format: string;
  /** Chosen by the sender: never use it as a path. */
  name: string;
  date: number;
  bytes: Buffer;
}

export async function readLiteralHeader(body: ChunkReader): Promise<LiteralHeader> {
  const start = await body.take(2);
  const bytes = Buffer.concat([start, await body.take(start.readUInt8(1) + 4)]);
  return {
    format: bytes.toString('latin1', 0, 1),
    name: decodeUtf8OrLatin1(bytes.subarray(2, -4)),
    date: bytes.readUInt32BE(bytes.length - 4),
    bytes,
  };
}

function isSkipped(tag: number): boolean {
  return tag === Tag.marker || tag === Tag.padding || tag >= FIRST_OPTIONAL_TAG;
}

/** Reads one binary message (RFC 9580, 10.3). What it found is complete once `read` has ended. */
export class MessageReader {
  readonly signatures: HashedSignature[] = [];
  readonly layers: Layers;
  literal: LiteralHeader | null = null;
  /** Signatures that are announced, or that stand before the data as PGP 2 put them. */
  private readonly open: { hasher: DataHasher; leading?: Signature }[] = [];
  private packets = 0;

  constructor(options: LayerOptions) {
    this.layers = new Layers(options);
  }

  /** The content. Nothing may rely on it before it has ended without an error. */
  async *read(reader: ChunkReader): AsyncGenerator<Buffer> {
    yield* this.readLayer(reader);
    for (const { hasher, leading } of this.open) {
      if (!leading) throw malformed('a signature that it announces is missing');
      this.signatures.push(hasher.finish(leading, this.literal?.bytes ?? EMPTY));
    }
  }

  private async *readLayer(reader: ChunkReader): AsyncGenerator<Buffer> {
    const keyPackets: KeyPacket[] = [];
    for await (const packet of readPackets(reader)) {
      const { tag, body } = packet;
      if (++this.packets > MESSAGE_LIMITS.packets)
        throw new KeygroveError(
          'limit',
          `The message has more than ${MESSAGE_LIMITS.packets} packets, the limit.`,
        );
      if (isSkipped(tag)) continue;
      if (tag === Tag.signature) await this.readSignature(packet);
      else if (this.literal) throw malformed('more data follows its end, which no check covers');
      else if (tag === Tag.publicKeySessionKey || tag === Tag.passphraseSessionKey)
        keyPackets.push({ tag, body: await smallBody(packet) });
      else if (isEncryptedData(tag))
        yield* this.layers.decrypted(keyPackets, packet, (inner) => this.readLayer(inner));
      else if (keyPackets.length > 0) throw malformed('it names recipients, but its data is not encrypted');
      else if (tag === Tag.onePassSignature)
        this.announce({ hasher: await DataHasher.begin(parseOnePass(await smallBody(packet))) });
      else if (tag === Tag.compressed)
        yield* this.layers.decompressed(await body.uint(1), body, (inner) => this.readLayer(inner));
      else if (tag === Tag.literal) yield* this.readLiteral(body);
      else throw malformed(`a packet of type ${tag} does not belong in it`);
    }
    if (!this.literal) throw cutShort();
  }

  private announce(entry: { hasher: DataHasher; leading?: Signature }): void {
    checkSignatureCount(this.open.push(entry));
  }

  private async readSignature(packet: StreamedPacket): Promise<void> {
    const signature = parseSignature(await smallBody(packet));
    if (!this.literal)
      return this.announce({ hasher: await DataHasher.begin(signature), leading: signature });
    const index = this.open.findIndex(({ hasher, leading }) => !leading && hasher.serves(signature));
    const [entry] = index < 0 ? [] : this.open.splice(index, 1);
    if (!entry) throw malformed('a signature differs from the one that it announces');
    this.signatures.push(entry.hasher.finish(signature, this.literal.bytes));
  }

  private async *readLiteral(body: ChunkReader): AsyncGenerator<Buffer> {
    this.literal = await readLiteralHeader(body);
    const content = tap(body, (chunk) => {
      for (const { hasher } of this.open) hasher.update(chunk);
    });
    // The format octet is not signed, so it may only change what a signature would not notice.
    const isText = /[tu]/.test(this.literal.format) && this.open.every(({ hasher }) => hasher.isText);
    yield* isText ? withNativeLineEnds(content) : content;
  }
}
