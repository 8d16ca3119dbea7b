import { KeygroveError } from '../../../../shared/errors';
import type { Signature } from '../signature';
import { CLEARTEXT_LABEL } from './armor-scanner';
import { expectLargeData } from './cfb';
import { chain, ChunkReader, type Chunks, collect } from './chunks';
import { hashCleartext } from './cleartext';
import { hashDetached, type HashedSignature, parseSignatures } from './data-signatures';
import { ArmorReader, damagedArmor } from './dearmor';
import type { Encryption, LayerOptions } from './layers';
import { MESSAGE_LIMITS } from './limits';
import { withNativeLineEnds } from './line-ends';
import { MessageReader } from './read-message';
import { HEAD_BYTES, type PgpKind, sniff, type Sniffed } from './sniff';
import { Spool } from './spool';
import { asItIs } from './wrappings';

/** What reading a message found. Complete once its content has ended without an error. */
export interface Findings {
  encryptions: Encryption[];
  signatures: HashedSignature[];
  /** The name that the sender stored, known from the first chunk on. Never use it as a path. */
  storedName: string | null;
  /** Further messages in the same text. */
  unreadMessages: number;
  notes: string[];
}

const NOT_A_MESSAGE: Record<string, [message: string, hint: string]> = {
  keyring: ['It holds keys, not a message.', 'Import it instead.'],
  signature: [
    'It is a detached signature, not a message.',
    'Verify it together with the file that it signs.',
  ],
  other: ['It holds no OpenPGP message.', 'Check that it is the right file, and that all of it was copied.'],
};

const REPAIRED =
  'Mail or copying had changed the text. The signature covers the repaired text, so read that and not the input.';

/** OpenPGP input as people bring it: binary, or armor in whatever text. */
export class Incoming {
  readonly kind: PgpKind | null;
  readonly findings: Findings = {
    encryptions: [],
    signatures: [],
    storedName: null,
    unreadMessages: 0,
    notes: [],
  };
  private readonly sniffed: Sniffed;

  private constructor(
    private readonly head: Buffer,
    /** The input as it came. */
    readonly bytes: ChunkReader,
  ) {
    this.sniffed = sniff(head);
    this.kind = this.sniffed.kind;
  }

  static async open(chunks: Chunks): Promise<Incoming> {
    const reader = new ChunkReader(chunks);
    return new Incoming(await reader.peek(HEAD_BYTES), reader);
  }

  get isArmored(): boolean {
    return this.sniffed.armor !== undefined;
  }

  /** Whether the head is all there is. */
  private get isWhole(): boolean {
    return this.head.length < HEAD_BYTES;
  }

  private get isCleartext(): boolean {
    return this.sniffed.armor?.block.label === CLEARTEXT_LABEL;
  }

  /** The binary data; of armor, that of each block in turn. A clear-signed text is left out. */
  async *blocks(): AsyncGenerator<Chunks> {
    const { armor } = this.sniffed;
    if (!armor) return yield this.bytes;
    if (this.isWhole) {
      for (const { label, data, damage } of armor.blocks) {
        if (label !== CLEARTEXT_LABEL) yield chain(data);
        if (damage) throw damagedArmor(damage);
      }
      return;
    }
    const reader = new ArmorReader(this.head, this.bytes, armor.unwrap);
    for (let label = await reader.nextBlock(); label !== null; label = await reader.nextBlock()) {
      if (label !== CLEARTEXT_LABEL) yield reader.data();
      if (reader.isCut) throw damagedArmor('it is cut short, and its END line is missing');
    }
  }

  /** Of a detached signature file, which may hold several blocks. */
  async signatures(): Promise<Signature[]> {
    const blocks = this.sniffed.armor?.blocks.filter(
      ({ label }) => label === this.sniffed.armor?.block.label,
    );
    if (!blocks)
      return parseSignatures(await collect(this.bytes, MESSAGE_LIMITS.packetBytes, 'The signature'));
    const damage = blocks.find((block) => block.damage)?.damage;
    if (damage) throw damagedArmor(damage);
    return parseSignatures(Buffer.concat(blocks.map(({ data }) => data)));
  }

  /** The content of an encrypted or signed message. Nothing may rely on it before it has ended without an error. */
  async *read(options: LayerOptions): AsyncGenerator<Buffer> {
    const { armor, mailPart } = this.sniffed;
    const refusal = NOT_A_MESSAGE[this.kind ?? 'other'];
    if (this.head.length === 0) throw new KeygroveError('malformed', 'It is empty.');
    if (refusal) throw new KeygroveError('malformed', ...refusal);
    if (this.kind === 'encrypted' && !this.isWhole) expectLargeData();
    if (!armor) return yield* this.readPackets(this.bytes, options);
    if (mailPart) return yield* this.readMailPart(mailPart, armor.block.data);
    const { block, blocks, unwrap } = armor;
    const reader = new ArmorReader(this.head, this.bytes, unwrap);
    if (this.isCleartext) yield* this.readCleartext(reader, block.position);
    else yield* this.readPackets(new ChunkReader(reader.block(block.position)), options);
    const later = await reader.skipRest();
    // A mail often holds the same message twice, as text and as HTML.
    const others = this.isWhole
      ? blocks.filter(({ data }) => !data.equals(block.data)).map(({ label }) => label)
      : later;
    this.findings.unreadMessages = others.filter((label) => label.endsWith('MESSAGE')).length;
    if (reader.hasOuterText && this.kind === 'signed')
      this.findings.notes.push('Text stands outside the signed part, and the signature does not cover it.');
  }

  private async *readPackets(packets: ChunkReader, options: LayerOptions): AsyncGenerator<Buffer> {
    const message = new MessageReader(options);
    Object.assign(this.findings, { encryptions: message.layers.encryptions, signatures: message.signatures });
    for await (const chunk of message.read(packets)) {
      this.findings.storedName ??= message.literal?.name ?? null;
      yield chunk;
    }
  }

  private async *readCleartext(reader: ArmorReader, position: number): AsyncGenerator<Buffer> {
    const spool = new Spool();
    try {
      for await (const line of reader.block(position)) await spool.add(line);
      const packets = await collect(reader.block(position + 1), MESSAGE_LIMITS.packetBytes, 'The signature');
      const damage = this.sniffed.armor?.blocks.find((block) => block.position === position + 1)?.damage;
      if (damage) throw damagedArmor(damage);
      const { hashed, text, isRepaired } = await hashCleartext(spool, parseSignatures(packets));
      this.findings.signatures = hashed;
      if (isRepaired || this.sniffed.armor?.unwrap !== asItIs) this.findings.notes.push(REPAIRED);
      yield* withNativeLineEnds(text);
    } finally {
      await spool.dispose();
    }
  }

  private async *readMailPart(part: Buffer, packets: Buffer): AsyncGenerator<Buffer> {
    this.findings.signatures = await hashDetached(parseSignatures(packets), chain(part));
    this.findings.notes.push('The signature covers the body of the mail, not its sender, subject or date.');
    yield part;
  }
}
