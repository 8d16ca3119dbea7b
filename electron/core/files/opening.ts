import { KeygroveError } from '../../../shared/errors';
import { describeSignature, type MessageReport, type SignatureVerdict } from '../../../shared/messages';
import { plural } from '../../../shared/text';
import { weaknessOf } from '../certificates/evaluate';
import type { Findings } from '../intake/findings';
import type { Incoming } from '../intake/incoming';
import type { Encryption, LayerOptions } from '../message/layers';
import type { Context } from '../secrets/context';
import { addresseeOf, findSessionKey, type Unsealing } from './session-key';
import { keysWithId } from './usable-keys';
import { type Caveat, judgeSignature } from './verdicts';

export interface OpenOptions
  extends Omit<Unsealing, 'subject'>, Pick<LayerOptions, 'allowUnprotected' | 'maxOutput'> {
  /** Gives out the content even where a signature is bad. */
  ignoreBadSignature?: boolean;
}

/** The content is withheld, and `report` says whose signature is bad. */
export class BadSignature extends KeygroveError {
  constructor(readonly report: MessageReport) {
    const bad = report.signatures.filter(({ status }) => status === 'bad');
    super(
      'bad-signature',
      bad.map(describeSignature).join('\n'),
      'The content was withheld, since it is not what was signed.',
    );
  }
}

const REPAIRED =
  'Mail or copying had changed the text. The signature covers the repaired text, so read that and not the input.';

const ESCAPED =
  'Someone put "- " before a line, which the signature does not cover. Decrypt it to get the text that was signed.';

function weaknessesOf(context: Context, { cipher, isProtected, recipients }: Encryption): string[] {
  const weakKeys = recipients.flatMap(({ keyId }) =>
    keysWithId(context, keyId ?? '').flatMap(({ key }) => {
      const weakness = weaknessOf(key.facts);
      return weakness ? `It is encrypted to the weak key ${keyId}: ${weakness}.` : [];
    }),
  );
  return [
    ...(isProtected ? [] : ['It has no integrity protection, so it may have been changed unnoticed.']),
    ...(cipher.blockBytes < 16 ? [`It is encrypted with ${cipher.name}, which is old and weak.`] : []),
    ...weakKeys,
  ];
}

function caveatsOf({ repairs, coverage }: Findings): Caveat[] {
  const repaired: Caveat = {
    status: 'repaired',
    remark: `It verifies only after undoing ${repairs.join(' and ')}, so the file itself is not what was signed.`,
  };
  const partly: Caveat = {
    status: 'partly-signed',
    remark: 'It verifies for one part of the mail. Anyone could have added the rest.',
  };
  return [...(repairs.length > 0 ? [repaired] : []), ...(coverage?.uncovered.length ? [partly] : [])];
}

/** On how far the signatures reach. */
function reachOf(
  { form, repairs, hasOuterText, hasNeedlessEscape, coverage }: Findings,
  verdicts: SignatureVerdict[],
): string[] {
  const onHeaders =
    form === 'PGP/MIME' && coverage?.uncovered.length === 0
      ? 'The signature covers the body of the mail, not its sender, subject or date.'
      : "The mail's sender, subject and date stand outside the signed part, and the signature does not cover them.";
  const isRepaired = repairs.length > 0 && verdicts.some(({ status }) => status !== 'bad');
  return [
    ...(isRepaired ? [REPAIRED] : []),
    ...(hasOuterText ? ['Text stands outside the signed part, and the signature does not cover it.'] : []),
    ...(hasNeedlessEscape ? [ESCAPED] : []),
    ...(coverage ? [onHeaders] : []),
  ];
}

export async function reportOn(context: Context, findings: Findings): Promise<MessageReport> {
  const { encryptions, skipped, armorRepair, unreadMessages, coverage } = findings;
  const [outer] = encryptions;
  const unread = `Only one message was read, and ${plural(unreadMessages, 'other')} passed over. Open each on its own.`;
  const signatures = await Promise.all(
    findings.signatures.map((signature) => judgeSignature(context, signature, caveatsOf(findings))),
  );
  return {
    encryption: outer
      ? {
          cipher: outer.cipher.name,
          mode: outer.mode,
          recipients: outer.recipients.map((packet) => addresseeOf(context, packet)),
          passphrase: outer.passphrases.length > 0,
          integrityProtected: encryptions.every(({ isProtected }) => isProtected),
        }
      : null,
    signatures,
    skippedSignatures: skipped.length,
    warnings: [
      ...encryptions.flatMap((encryption) => weaknessesOf(context, encryption)),
      ...(armorRepair
        ? [`Its armor was read after undoing ${armorRepair}. That changes nothing of the content.`]
        : []),
      ...skipped.map((reason) => `A signature was skipped: ${reason}.`),
      ...(signatures.length > 0 ? reachOf(findings, signatures) : []),
      ...(unreadMessages > 0 ? [unread] : []),
    ],
    unreadMessages,
    coverage,
  };
}

export function layerOptions(context: Context, subject: string, options: OpenOptions): LayerOptions {
  const { allowUnprotected, maxOutput, passphrases } = options;
  return {
    signal: context.signal,
    allowUnprotected,
    maxOutput,
    findSessionKey: (envelope) => findSessionKey(context, envelope, { subject, passphrases }),
  };
}

export interface Opening {
  /** It ends with an error unless the message is whole and no signature is bad. */
  content: AsyncGenerator<Buffer>;
  /** Filled in once `content` has ended. */
  report: MessageReport;
}

/** Decrypts and verifies, whichever the message needs. `subject` names it in the pinentry. */
export function openMessage(
  context: Context,
  incoming: Incoming,
  subject: string,
  options: OpenOptions,
): Opening {
  const report: MessageReport = {
    encryption: null,
    signatures: [],
    skippedSignatures: 0,
    warnings: [],
    unreadMessages: 0,
    coverage: null,
  };
  async function* content(): AsyncGenerator<Buffer> {
    yield* incoming.read(layerOptions(context, subject, options));
    Object.assign(report, await reportOn(context, incoming.findings));
    if (!options.ignoreBadSignature && report.signatures.some(({ status }) => status === 'bad'))
      throw new BadSignature(report);
  }
  return { content: content(), report };
}
