import type { Readers } from '../../../shared/api/files';
import { fromFailure, KeygroveError } from '../../../shared/errors';
import { creationTime } from '../base/time';
import { Algorithm, Hash } from '../crypto/algorithms';
import { requireWorkingKey } from '../keyring/survey';
import { Compression } from '../message/compression';
import { writeCleartext } from '../message/write-cleartext';
import { type Sealing, type Signing, writeDetached, writeMessage } from '../message/write-message';
import { armorStream } from '../pgp/armor';
import { SignatureType } from '../pgp/signature';
import type { Context } from '../secrets/context';
import { openKey } from '../secrets/open-key';
import { askNewPassphrase } from '../secrets/passphrases';
import type { PrivateKey } from '../secrets/private-key';
import type { Chunks } from '../streams/chunks';
import { chooseFormat } from './format';
import { namedKey } from './named-key';
import { type Audience, checkRecipients } from './recipients';
import { publicKeyOf } from './usable-keys';

export type SignatureForm = 'inline' | 'detached' | 'clear';

/** How to write, with every question asked. One plan serves any number of files. */
export interface Plan {
  /** "Encrypting" or "Signing". */
  verb: string;
  /** Added to a file's name. */
  ending: string;
  /** Whether the output holds the data, as it must for a folder. */
  holdsData: boolean;
  /** `name` is stored in the message. */
  write(data: Chunks, name: string): Chunks;
}

export interface EncryptionPlan extends Plan {
  readers: Readers;
}

interface CommonRequest {
  armor: boolean;
  /** Completes "Enter the passphrase to sign …". */
  subject: string;
  /** 0 to 9; 0 compresses nothing. */
  compressionLevel?: number;
}

export interface EncryptRequest extends Audience, CommonRequest {
  /** Asks for a passphrase that also opens the message. */
  passphrase: boolean;
  /** KEY names, or null for no signature. Empty stands for the working key. */
  signers: string[] | null;
  /** Called with the recipients that are not valid. It throws to refuse them. */
  confirm(doubts: string[]): Promise<void>;
}

export interface SignRequest extends CommonRequest {
  form: SignatureForm;
  /** KEY names. Empty stands for the working key. */
  signers: string[];
  /** A detached signature that survives a change of line ends. */
  textMode?: boolean;
}

async function unlockSigners(context: Context, names: string[], subject: string): Promise<PrivateKey[]> {
  const chosen = (names.length > 0 ? names : [requireWorkingKey(context)]).map((name) =>
    namedKey(context, name, 'sign'),
  );
  const signers = new Map<string, PrivateKey>();
  for (const { master, key } of chosen) {
    const which = { master: master.facts.fingerprint, key: key.facts.fingerprint };
    signers.set(which.key, await openKey(context, which, { purpose: `sign ${subject}`, use: 'sign' }));
  }
  return [...signers.values()];
}

function signingBy(context: Context, signers: PrivateKey[], preferredHash: number): Signing {
  // An elliptic key needs a hash at least as long as its curve.
  const needsLongHash = signers.some(({ key }) => key.algorithmId > Algorithm.dsa && key.bits > 256);
  return { signers, hashId: needsLongHash ? Hash.sha512 : preferredHash, created: creationTime(context) };
}

function messagePlan(
  verb: string,
  { armor, compressionLevel }: CommonRequest,
  options: { signing: Signing | null; sealing: Sealing | null; compression: number },
): Plan {
  const compression = compressionLevel === 0 ? Compression.none : options.compression;
  const { sealing, signing } = options;
  const checksum = sealing ? sealing.modeId === null : signing?.signers.some(({ key }) => key.version < 6);
  return {
    verb,
    ending: armor ? '.asc' : '.gpg',
    holdsData: true,
    write(data, name) {
      const message = writeMessage(data, { ...options, name, compression, compressionLevel });
      return armor ? armorStream('MESSAGE', message, { checksum }) : message;
    },
  };
}

/** Refuses unusable recipients and confirms doubtful ones before any passphrase is asked for. */
export async function planEncryption(context: Context, request: EncryptRequest): Promise<EncryptionPlan> {
  const { recipients, refusals, doubts, warnings } = checkRecipients(context, request);
  const [refusal] = refusals;
  if (refusal) throw fromFailure({ ...refusal, message: refusals.map(({ message }) => message).join('\n') });
  if (recipients.length === 0 && !request.passphrase)
    throw new KeygroveError(
      'invalid-argument',
      'There is nobody to encrypt to.',
      'Name a recipient, or use a passphrase.',
    );
  for (const message of warnings) context.notify({ level: 'warning', message });
  if (doubts.length > 0) await request.confirm(doubts);

  const signers = request.signers && (await unlockSigners(context, request.signers, request.subject));
  const description = `Choose the passphrase that opens ${request.subject}.`;
  const passphrase = request.passphrase
    ? await askNewPassphrase(context, { title: 'Encrypt with a passphrase', description, allowEmpty: false })
    : null;
  const { cipherId, modeId, compression, hashId } = chooseFormat(
    recipients.map(({ master }) => master),
    request.passphrase,
  );
  const keys = recipients.map((recipient) => ({
    key: publicKeyOf(context, recipient),
    hidden: recipient.hidden,
  }));
  const plan = messagePlan('Encrypting', request, {
    signing: signers && signingBy(context, signers, hashId),
    sealing: { cipherId, modeId, passphrase, recipients: keys },
    compression,
  });
  const readers = recipients.map(({ master: { facts }, userId }) => ({
    fingerprint: facts.fingerprint,
    userId,
    isOwn: context.keyring.snapshot.secrets.has(facts.fingerprint),
  }));
  return { ...plan, readers: { keys: readers, passphrase: request.passphrase } };
}

export async function planSigning(context: Context, request: SignRequest): Promise<Plan> {
  const { form, armor, textMode } = request;
  const signing = signingBy(
    context,
    await unlockSigners(context, request.signers, request.subject),
    Hash.sha512,
  );
  const verb = 'Signing';
  if (form === 'inline')
    return messagePlan(verb, request, { signing, sealing: null, compression: Compression.zip });
  if (form === 'clear')
    return { verb, ending: '.asc', holdsData: false, write: (data) => writeCleartext(data, signing) };
  const checksum = signing.signers.some(({ key }) => key.version < 6);
  return {
    verb,
    ending: armor ? '.asc' : '.sig',
    holdsData: false,
    write(data) {
      const packets = writeDetached(data, signing, textMode ? SignatureType.text : SignatureType.binary);
      return armor ? armorStream('SIGNATURE', packets, { checksum }) : packets;
    },
  };
}
