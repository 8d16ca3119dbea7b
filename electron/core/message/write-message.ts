import { randomBytes } from 'node:crypto';
import { modeOf } from '../crypto/aead';
import { expectLargeData } from '../crypto/cfb';
import { cipherOf } from '../crypto/ciphers';
import { joinPackets, type Packet, Tag } from '../pgp/packets';
import type { PublicKey } from '../pgp/public-key';
import { beginSignature, type DigestSigner, type PendingSignature } from '../pgp/sign';
import { SignatureType } from '../pgp/signature';
import { chain, ChunkReader, type Chunks, tap } from '../streams/chunks';
import { withLineEnds } from '../streams/line-ends';
import { encryptAead } from './aead-data';
import { compress, Compression, SEGMENT_BYTES, shrinks } from './compression';
import { DETACHED_HEADER, onePassPacket } from './data-signatures';
import { encryptProtected } from './encrypted-data';
import { writePacket } from './packet-stream';
import { sealForKey, sealForPassphrase } from './session-keys';

const LONGEST_NAME_BYTES = 255;

export interface Signing {
  signers: DigestSigner[];
  hashId: number;
  created: number;
}

export interface Sealing {
  cipherId: number;
  /** An AEAD mode for version 2 data, or null for version 1, which alone takes a passphrase here. */
  modeId: number | null;
  recipients: { key: PublicKey; hidden: boolean }[];
  passphrase: string | null;
}

export interface MessageOptions {
  /** Stored in the message; empty for a stream. */
  name: string;
  signing: Signing | null;
  sealing: Sealing | null;
  /** Used only where the data shrinks. */
  compression: number;
  compressionLevel?: number;
}

/** The signatures of several signers over the same data. */
export class Signers {
  private readonly pending: { key: PublicKey; signature: PendingSignature }[];

  constructor({ signers, hashId, created }: Signing, type: number) {
    this.pending = signers.map((signer) => ({
      key: signer.key,
      signature: beginSignature(signer, { type, hashId, created }),
    }));
  }

  /** In reverse, since the signatures after the data close them from the inside out. */
  announcements(): Buffer {
    return joinPackets(
      this.pending.map(({ key, signature }, index) => onePassPacket(key, signature, index === 0)).reverse(),
    );
  }

  update(data: Buffer): void {
    for (const { signature } of this.pending) signature.update(data);
  }

  async finish(literalHeader: Buffer): Promise<Buffer> {
    return joinPackets(
      await Promise.all(this.pending.map(({ signature }) => signature.finish(literalHeader))),
    );
  }
}

function literalHeader(name: string): Buffer {
  const bytes = Buffer.alloc(LONGEST_NAME_BYTES);
  const length = bytes.write(name);
  return Buffer.concat([Buffer.of(0x62, length), bytes.subarray(0, length), Buffer.alloc(4)]);
}

async function* signedContent(data: Chunks, { name, signing }: MessageOptions): AsyncGenerator<Buffer> {
  const header = literalHeader(name);
  if (!signing) return yield* writePacket(Tag.literal, chain(header, data));
  const signers = new Signers(signing, SignatureType.binary);
  yield signers.announcements();
  const hashed = tap(data, (chunk) => signers.update(chunk));
  yield* writePacket(Tag.literal, chain(header, hashed));
  yield await signers.finish(header);
}

async function* sealed(content: Chunks, sealing: Sealing): AsyncGenerator<Buffer> {
  const { cipherId, modeId, recipients, passphrase } = sealing;
  const cipher = cipherOf(cipherId);
  const key = randomBytes(cipher.keyBytes);
  const session = { key, cipherId: modeId === null ? cipherId : null };
  const packets: Packet[] = [];
  for (const recipient of recipients)
    packets.push(await sealForKey(session, recipient.key, recipient.hidden));
  if (passphrase !== null) packets.push(await sealForPassphrase(cipher, key, passphrase));
  yield joinPackets(packets);
  const body =
    modeId === null
      ? encryptProtected(cipher, key, content)
      : encryptAead(cipher, modeOf(modeId), key, content);
  yield* writePacket(Tag.protectedData, body);
}

/** A binary message: signed, compressed and encrypted, each as asked. */
export async function* writeMessage(data: Chunks, options: MessageOptions): AsyncGenerator<Buffer> {
  const { compression, compressionLevel, sealing } = options;
  const reader = new ChunkReader(data);
  const head = await reader.peek(SEGMENT_BYTES);
  if (sealing?.modeId === null && head.length === SEGMENT_BYTES) expectLargeData();
  const compresses = compression !== Compression.none && shrinks(head);
  let content: Chunks = signedContent(reader, options);
  if (compresses)
    content = writePacket(Tag.compressed, compress(compression, new ChunkReader(content), compressionLevel));
  yield* sealing ? sealed(content, sealing) : content;
}

export async function* writeDetached(data: Chunks, signing: Signing, type: number): AsyncGenerator<Buffer> {
  const signers = new Signers(signing, type);
  for await (const chunk of type === SignatureType.text ? withLineEnds(data, '\r\n') : data)
    signers.update(chunk);
  yield await signers.finish(DETACHED_HEADER);
}
