import { decodeUtf8OrLatin1 } from '../base/decode-text';
import { Tag } from '../pgp/packets';
import { parseSignature, type Signature } from '../pgp/signature';
import { type ChunkReader, cutShort, EMPTY, tap } from '../streams/chunks';
import { withNativeLineEnds } from '../streams/line-ends';
import { PacketBudget } from './budget';
import {
  checkSignatureCount,
  DataHasher,
  type HashedSignature,
  isIgnored,
  isUnknownVersion,
  parseOnePass,
  unknownVersion,
} from './data-signatures';
import { isEncryptedData } from './encrypted-data';
import { type KeyPacket, type LayerOptions, Layers } from './layers';
import { malformed, readPackets, type StreamedPacket } from './packet-stream';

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

/**
 * One layer of a message. RFC 9580, 10.3 allows in it, in this order: signatures and announcements of
 * signatures; session keys; one body; and one signature for each announcement.
 */
interface Layer {
  /** `Encryption.openedBy` of each encryption around it. */
  readers: string[][];
  /** Signatures that stand before the body, as PGP 2 put them. */
  leading: { hasher: DataHasher; signature: Signature }[];
  /** Announcements that no signature has closed yet; null for one of an unknown version. */
  announced: (DataHasher | null)[];
  /** Signatures of unknown versions after the body. Each closes an announcement. */
  unknown: number;
  keyPackets: KeyPacket[];
  hasBody: boolean;
}

/** Reads one binary message. What it found is complete once `read` has ended. */
export class MessageReader {
  readonly signatures: HashedSignature[] = [];
  /** For each signature that was skipped, the reason as a clause. */
  readonly skipped: string[] = [];
  readonly layers: Layers;
  literal: LiteralHeader | null = null;
  /** Of all layers: each hashes the literal data. */
  private readonly hashers: DataHasher[] = [];
  private readonly budget = new PacketBudget();
  private signatureCount = 0;

  constructor(options: LayerOptions) {
    this.layers = new Layers(options);
  }

  /** The content. Nothing may rely on it before it has ended without an error. */
  async *read(reader: ChunkReader): AsyncGenerator<Buffer> {
    const readers = this.layers.encryptions.map(({ openedBy }) => openedBy);
    const layer: Layer = { readers, leading: [], announced: [], unknown: 0, keyPackets: [], hasBody: false };
    for await (const packet of readPackets(reader)) {
      const { tag } = packet;
      this.budget.count();
      if (isIgnored(tag)) continue;
      if (layer.hasBody) await this.readAfterBody(layer, packet);
      else if (tag === Tag.publicKeySessionKey || tag === Tag.passphraseSessionKey)
        layer.keyPackets.push({ tag, body: await this.budget.hold(packet) });
      else if (layer.keyPackets.length > 0 && !isEncryptedData(tag))
        throw malformed('it names recipients, but what follows them is not encrypted');
      else if (tag === Tag.signature || tag === Tag.onePassSignature)
        await this.readBeforeBody(layer, packet);
      else yield* this.readBody(layer, packet);
    }
    if (!layer.hasBody) throw cutShort();
    if (layer.announced.length > layer.unknown)
      throw malformed('a signature that it announces is missing, or stands in another layer');
    for (const { hasher, signature } of layer.leading) this.finish(layer, hasher, signature);
  }

  private async readBeforeBody(layer: Layer, packet: StreamedPacket): Promise<void> {
    checkSignatureCount(++this.signatureCount);
    const body = await this.budget.hold(packet);
    const isOnePass = packet.tag === Tag.onePassSignature;
    if (isUnknownVersion(packet.tag, body)) {
      if (isOnePass) layer.announced.push(null);
      else this.skipped.push(unknownVersion(body));
      return;
    }
    const signature = isOnePass ? null : parseSignature(body);
    const hasher = new DataHasher(signature ?? parseOnePass(body));
    this.hashers.push(hasher);
    if (signature) layer.leading.push({ hasher, signature });
    else layer.announced.push(hasher);
  }

  private readBody(layer: Layer, packet: StreamedPacket): AsyncIterable<Buffer> {
    const { tag, body } = packet;
    layer.hasBody = true;
    if (isEncryptedData(tag))
      return this.layers.decrypted(layer.keyPackets, packet, (inner) => this.read(inner));
    if (tag === Tag.compressed) return this.readCompressed(body);
    if (tag === Tag.literal) return this.readLiteral(body);
    throw malformed(`a packet of type ${tag} does not belong in it`);
  }

  private async readAfterBody(layer: Layer, packet: StreamedPacket): Promise<void> {
    if (packet.tag !== Tag.signature) throw malformed('more data follows its end, which no check covers');
    const { announced } = layer;
    if (announced.length === layer.unknown)
      throw malformed('a signature follows that was not announced, or was announced in another layer');
    const body = await this.budget.hold(packet);
    if (isUnknownVersion(packet.tag, body)) {
      layer.unknown++;
      this.skipped.push(unknownVersion(body));
      return;
    }
    const signature = parseSignature(body);
    // Signatures should close in reverse order, but all cover the same data, and gpg takes any.
    const serving = announced.map((hasher) => hasher?.serves(signature)).lastIndexOf(true);
    const index = serving < 0 ? announced.indexOf(null) : serving;
    if (index < 0) throw malformed('a signature differs from the one that it announces');
    const [hasher] = announced.splice(index, 1);
    if (hasher) this.finish(layer, hasher, signature);
    else this.skipped.push('its one-pass packet is of an unknown version');
  }

  private finish({ readers }: Layer, hasher: DataHasher, signature: Signature): void {
    this.signatures.push({ ...hasher.finish(signature, this.literal?.bytes ?? EMPTY), readers });
  }

  private async *readCompressed(body: ChunkReader): AsyncGenerator<Buffer> {
    yield* this.layers.decompressed(await body.uint(1), body, (inner) => this.read(inner));
  }

  private async *readLiteral(body: ChunkReader): AsyncGenerator<Buffer> {
    this.literal = await readLiteralHeader(body);
    const content = tap(body, (chunk) => {
      for (const hasher of this.hashers) hasher.update(chunk);
    });
    // The format octet is not signed, so it may only change what a signature would not notice.
    const isText = /[tu]/.test(this.literal.format) && this.hashers.every((hasher) => hasher.isText);
    yield* isText ? withNativeLineEnds(content) : content;
  }
}
