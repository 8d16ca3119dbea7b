import { hasCode, KeygroveError, toResult } from '../../../shared/errors';
import type { Cipher } from '../crypto/ciphers';
import { Tag } from '../pgp/packets';
import { ChunkReader, type Chunks, drain, tap } from '../streams/chunks';
import { paced } from '../streams/pace';
import { decompress } from './compression';
import { readEncryptedData } from './encrypted-data';
import { type EncryptedData, lacksIntegrity } from './integrity';
import { MESSAGE_LIMITS } from './limits';
import type { StreamedPacket } from './packet-stream';
import {
  parsePassphrasePacket,
  parseRecipientPacket,
  type PassphrasePacket,
  type RecipientPacket,
  type SessionKey,
} from './session-keys';

/** Whom a message is for. */
export interface Envelope extends Pick<EncryptedData, 'fits'> {
  recipients: RecipientPacket[];
  passphrases: PassphrasePacket[];
  /** Why other session key packets could not be read. */
  unreadable: string[];
}

export interface FoundKey extends SessionKey {
  /** The fingerprints of the key that gave it, and of that key's master. Absent for a passphrase. */
  openedBy?: string[];
}

export interface LayerOptions {
  signal: AbortSignal;
  findSessionKey(envelope: Envelope): Promise<FoundKey>;
  /** Reads data that has no integrity protection. */
  allowUnprotected?: boolean;
  /** The most bytes that compressed data may grow to, in place of the usual limit. */
  maxOutput?: number;
}

export interface Encryption extends Pick<Envelope, 'recipients' | 'passphrases'> {
  cipher: Cipher;
  mode: string;
  isProtected: boolean;
  /** As in `FoundKey`; empty for a passphrase. */
  openedBy: string[];
}

/** A session key packet, not yet parsed. */
export interface KeyPacket {
  tag: number;
  body: Buffer;
}

async function readEnvelope(packets: readonly KeyPacket[], { fits }: EncryptedData): Promise<Envelope> {
  const envelope: Envelope = { recipients: [], passphrases: [], unreadable: [], fits };
  for (const { tag, body } of packets) {
    const read = await toResult(() =>
      tag === Tag.publicKeySessionKey
        ? envelope.recipients.push(parseRecipientPacket(body))
        : envelope.passphrases.push(parsePassphrasePacket(body)),
    );
    if (!read.ok) envelope.unreadable.push(read.error.message);
  }
  const most = MESSAGE_LIMITS.passphrasePackets;
  if (envelope.passphrases.length > most)
    throw new KeygroveError('limit', `The message has more than ${most} passphrases, the limit.`);
  return envelope;
}

/** Opens the compressed and encrypted layers of one message, within the limits. */
export class Layers {
  /** The outermost first. */
  readonly encryptions: Encryption[] = [];
  private depth = 0;
  /** Nested compression is measured against the outermost, so that ratios cannot multiply. */
  private outermostCompressed: ChunkReader | null = null;

  constructor(private readonly options: LayerOptions) {}

  /** `body` stands after the algorithm's octet. */
  decompressed<Item>(
    algorithm: number,
    body: ChunkReader,
    read: (inner: ChunkReader) => AsyncIterable<Item>,
  ): AsyncIterable<Item> {
    const outermost = (this.outermostCompressed ??= body);
    const { expansionBytes, expansionRatio } = MESSAGE_LIMITS;
    let size = 0;
    const count = (chunk: Buffer): void => {
      size += chunk.length;
      const most = this.options.maxOutput ?? expansionBytes + expansionRatio * outermost.offset;
      if (size <= most) return;
      throw new KeygroveError(
        'limit',
        `The compressed data unpacks to more than ${Math.floor(most / 2 ** 20)} MiB, the limit for its size.`,
        'It may be meant to fill your disk. If you trust it, raise the limit on the command line (--max-output).',
      );
    };
    return this.enter(paced(tap(decompress(algorithm, body), count), this.options.signal), read);
  }

  async *decrypted<Item>(
    keyPackets: readonly KeyPacket[],
    packet: StreamedPacket,
    read: (inner: ChunkReader) => AsyncIterable<Item>,
  ): AsyncGenerator<Item> {
    const data = await readEncryptedData(packet, this.options.signal);
    if (!data.isProtected && !this.options.allowUnprotected) throw lacksIntegrity();
    const envelope = await readEnvelope(keyPackets, data);
    const { openedBy = [], ...session } = await this.options.findSessionKey(envelope);
    const { plaintext, ...algorithms } = data.open(session);
    const { recipients, passphrases } = envelope;
    this.encryptions.push({
      ...algorithms,
      recipients,
      passphrases,
      isProtected: data.isProtected,
      openedBy,
    });
    const inner = new ChunkReader(plaintext);
    try {
      yield* this.enter(inner, read);
    } catch (error) {
      // An error about forged plaintext would tell the forger about the real one, so integrity speaks first.
      if (!hasCode(error, 'cancelled')) await drain(inner);
      throw error;
    }
  }

  private async *enter<Item>(
    content: Chunks,
    read: (inner: ChunkReader) => AsyncIterable<Item>,
  ): AsyncGenerator<Item> {
    const most = MESSAGE_LIMITS.nesting;
    if (++this.depth > most)
      throw new KeygroveError('limit', `The message is nested more than ${most} layers deep, the limit.`);
    yield* read(content instanceof ChunkReader ? content : new ChunkReader(content));
    this.depth--;
  }
}
