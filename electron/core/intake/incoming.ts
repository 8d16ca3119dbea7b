import { KeygroveError } from '../../../shared/errors';
import { expectLargeData } from '../crypto/cfb';
import { hashDetached, parseSignatures } from '../message/data-signatures';
import type { LayerOptions } from '../message/layers';
import { MESSAGE_LIMITS } from '../message/limits';
import { MessageReader } from '../message/read-message';
import type { Signature } from '../pgp/signature';
import { chain, ChunkReader, type Chunks, collect, withoutTail } from '../streams/chunks';
import { withLineEnds, withNativeLineEnds } from '../streams/line-ends';
import { Spool } from '../streams/spool';
import { ArmorReader, damagedArmor } from './armor/reader';
import { CLEARTEXT_LABEL } from './armor/scanner';
import { wrappingOf } from './armor/wrappings';
import { hashCleartext, namesEveryHash } from './cleartext';
import { type Findings, noFindings } from './findings';
import { identifyAt, type Survey, surveyHead } from './identify';
import { enclose } from './mail/coverage';
import { decoded, type MailPart, rangeOf } from './mail/parts';
import { readMails } from './mail/read-mails';
import { HEAD_BYTES, identityOf, isMessageBlock, type PgpKind, type Sniffed } from './sniff';

const NOT_A_MESSAGE: Record<string, [message: string, hint: string]> = {
  keyring: ['It holds keys, not a message.', 'Import it instead.'],
  signature: [
    'It is a detached signature, not a message.',
    'Verify it together with the file that it signs.',
  ],
  other: ['It holds no OpenPGP message.', 'Check that it is the right file, and that all of it was copied.'],
};

/** OpenPGP input as people bring it: binary, armor in whatever text, or a mail. */
export class Incoming {
  readonly kind: PgpKind | null;
  private readonly sniffed: Sniffed;

  private constructor(
    private readonly head: Buffer,
    /** The input as it came. */
    readonly bytes: ChunkReader,
    private readonly survey: Survey,
    /** How many mails lie around it. All of them share its findings. */
    private readonly depth: number,
    readonly findings: Findings,
  ) {
    this.sniffed = survey.sniffed;
    this.kind = survey.kind;
  }

  static async open(chunks: Chunks, depth = 0, findings = noFindings()): Promise<Incoming> {
    const reader = new ChunkReader(chunks);
    const head = await reader.peek(HEAD_BYTES);
    return new Incoming(head, reader, await surveyHead(head, depth), depth, findings);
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
    if (!this.sniffed.kind && this.survey.isMailed)
      throw new KeygroveError('unsupported', 'Its message is an attachment.', 'Save that as a file first.');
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
    const { armor } = this.sniffed;
    const whole = await collect(this.bytes, MESSAGE_LIMITS.signatureBytes, 'The signature');
    if (!armor) return parseSignatures(whole, this.findings.skipped);
    const blocks = armor.blocks.filter(({ label }) => label === armor.block.label);
    const damage = blocks.find((block) => block.damage)?.damage;
    if (damage) throw damagedArmor(damage);
    this.findings.armorRepair =
      wrappingOf(armor.unwrap) ?? blocks.find(({ repair }) => repair)?.repair ?? null;
    this.findings.hasOuterText ||= identityOf(this.head, this.sniffed).hasOuterText;
    return parseSignatures(Buffer.concat(blocks.map(({ data }) => data)), this.findings.skipped);
  }

  /** The content of an encrypted or signed message. Nothing may rely on it before it has ended without an error. */
  async *read(options: LayerOptions): AsyncGenerator<Buffer> {
    const { armor } = this.sniffed;
    const refusal = NOT_A_MESSAGE[this.kind ?? 'other'];
    if (this.head.length === 0) throw new KeygroveError('malformed', 'It is empty.');
    if (this.survey.isMailed) return yield* this.readMail(options);
    if (refusal) throw new KeygroveError('malformed', ...refusal);
    if (this.kind === 'encrypted' && !this.isWhole) expectLargeData();
    if (!armor) return yield* this.readPackets(this.bytes, options);
    const { block, blocks, unwrap } = armor;
    const reader = new ArmorReader(this.head, this.bytes, unwrap);
    if (this.isCleartext) yield* this.readCleartext(reader, block.position);
    else yield* this.readPackets(new ChunkReader(reader.block(block.position)), options);
    if (!this.isCleartext) this.findings.armorRepair = wrappingOf(unwrap) ?? reader.repairs[0] ?? null;
    const later = await reader.skipRest();
    // A pasted mail often holds the same packets twice, as text and as HTML.
    const others = blocks.filter(
      (each) => each !== block && isMessageBlock(each) && (this.isCleartext || !each.data.equals(block.data)),
    );
    const earlier = others.filter(({ position }) => position < block.position);
    this.findings.unreadMessages += this.isWhole ? others.length : earlier.length + later;
    this.findings.hasOuterText ||= reader.hasOuterText || armor.hasOuterText;
    this.findings.coverage = this.survey.coverage;
  }

  private async *readPackets(packets: ChunkReader, options: LayerOptions): AsyncGenerator<Buffer> {
    const message = new MessageReader(options);
    const { layers, signatures, skipped } = message;
    Object.assign(this.findings, { encryptions: layers.encryptions, signatures, skipped });
    for await (const chunk of message.read(packets)) {
      this.findings.storedName ??= message.literal?.name ?? null;
      yield chunk;
    }
  }

  private async *readCleartext(reader: ArmorReader, position: number): AsyncGenerator<Buffer> {
    const { armor } = this.sniffed;
    const spool = new Spool();
    try {
      for await (const line of reader.block(position)) await spool.add(line);
      this.findings.hasNeedlessEscape = reader.hasNeedlessEscape;
      const { hashes } = reader;
      const packets = await collect(
        reader.block(position + 1),
        MESSAGE_LIMITS.signatureBytes,
        'The signature',
      );
      const damage = armor?.blocks.find((block) => block.position === position + 1)?.damage;
      if (damage) throw damagedArmor(damage);
      const signatures = parseSignatures(packets, this.findings.skipped);
      const { hashed, text, repair } = await hashCleartext(spool, signatures);
      const lostHeader = namesEveryHash(hashes, signatures) ? null : 'a lost or changed Hash header';
      const undone = [armor && wrappingOf(armor.unwrap), repair ?? reader.repairs[0] ?? lostHeader];
      const repairs = undone.flatMap((each) => each ?? []);
      Object.assign(this.findings, { form: 'clear text', signatures: hashed, repairs });
      yield* withNativeLineEnds(text);
    } finally {
      await spool.dispose();
    }
  }

  private async *readMail(options: LayerOptions): AsyncGenerator<Buffer> {
    const mailed = await readMails(this.head, this.bytes, identifyAt(this.depth + 1));
    try {
      if (!mailed?.message) throw new KeygroveError('malformed', 'The mail holds no OpenPGP message.');
      const { message, spool, coverage } = mailed;
      if (message.signature === undefined) yield* this.readPart(spool, message.part, options);
      else yield* this.readSignedPart(spool, message.part, message.signature);
      const inner = this.findings.coverage;
      this.findings.unreadMessages += mailed.unreadMessages;
      this.findings.coverage = inner ? enclose(coverage, inner) : coverage;
    } finally {
      await mailed?.spool.dispose();
    }
  }

  private openPart(spool: Spool, part: MailPart): Promise<Incoming> {
    return Incoming.open(decoded(part, rangeOf(spool, part.body)), this.depth + 1, this.findings);
  }

  private async *readPart(spool: Spool, part: MailPart, options: LayerOptions): AsyncGenerator<Buffer> {
    yield* (await this.openPart(spool, part)).read(options);
    if (this.findings.form === 'clear text' && part.content?.isEncoded)
      this.findings.repairs.unshift(`the mail's ${part.node.encoding || 'transfer'} encoding`);
  }

  /** RFC 3156, 5: the part with its headers and CRLF line ends. The last one belongs to the boundary. */
  private async *readSignedPart(
    spool: Spool,
    part: MailPart,
    signature: MailPart | null,
  ): AsyncGenerator<Buffer> {
    if (!signature)
      throw new KeygroveError(
        'damaged',
        'The mail is marked as signed, but its signature is missing.',
        'Save it again from the mail program, whole and as it came.',
      );
    const signatures = await (await this.openPart(spool, signature)).signatures();
    const signed = (): Chunks => withoutTail(withLineEnds(rangeOf(spool, part), '\r\n'), Buffer.alloc(2));
    Object.assign(this.findings, {
      form: 'PGP/MIME',
      signatures: await hashDetached(signatures, signed()),
    });
    yield* signed();
  }
}
