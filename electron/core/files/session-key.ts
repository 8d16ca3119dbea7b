import { setImmediate } from 'node:timers/promises';
import { hasCode, KeygroveError } from '../../../shared/errors';
import { type Addressee, describeAddressee } from '../../../shared/messages';
import { keyIdOf } from '../../../shared/text';
import { nameOf } from '../certificates/evaluate';
import { checkS2kCost } from '../crypto/s2k';
import { type Observer, survey } from '../keyring/survey';
import type { Envelope, FoundKey } from '../message/layers';
import { openWithPassphrase, type RecipientPacket, type SessionKey } from '../message/session-keys';
import { holdsSecret, protectionOf } from '../pgp/secret-key';
import type { Context } from '../secrets/context';
import { listLooseSecrets } from '../secrets/loose-secrets';
import { openStoredKey } from '../secrets/open-key';
import { askPassphrase } from '../secrets/passphrases';
import { secretIdOf, type StoredSecret } from '../secrets/stored-secret';
import { standingOf } from './standing';
import { hasSecret, keysFor, keysWithId, type MasterKey } from './usable-keys';

/** A secret that may open some of a message's session key packets. */
interface Candidate {
  secret: StoredSecret;
  packets: RecipientPacket[];
}

export interface Unsealing {
  /** Completes "Enter the passphrase to decrypt …". */
  subject: string;
  /** Passphrases that opened other messages of the batch. They are tried first, and a new one is added. */
  passphrases?: Set<string>;
}

export function addresseeOf(observer: Observer, { keyId }: RecipientPacket): Addressee {
  const master = keyId === null ? undefined : keysWithId(observer, keyId)[0]?.master;
  const { fingerprint = null, userId = null } = master ? standingOf(observer, master) : {};
  return { keyId, fingerprint, userId };
}

/** Expired and revoked keys too: old mail must stay readable. Named keys come before guesses at hidden ones. */
function candidatesFor(context: Context, packets: RecipientPacket[]): Candidate[] {
  const { states, snapshot } = survey(context);
  const held = [...snapshot.secrets.keys()]
    .flatMap((fingerprint) => states.get(fingerprint) ?? [])
    .flatMap((master) => [master, ...master.subkeys].map((key) => ({ master, key })))
    .filter((each) => hasSecret(context, each));
  const ofMaster = (owner: string, fingerprint: string, fitting: RecipientPacket[]): Candidate[] => {
    const packet = fitting.length > 0 && context.keyring.secrets(owner).get(fingerprint);
    const master = states.get(owner);
    return packet
      ? [{ secret: { packet, owner, label: master ? nameOf(master) : owner }, packets: fitting }]
      : [];
  };
  const naming = (fingerprint: string): RecipientPacket[] =>
    packets.filter(({ keyId }) => keyId === keyIdOf(fingerprint));
  const hiding = ({ master, key }: MasterKey): RecipientPacket[] =>
    keysFor(master, 'encrypt').includes(key)
      ? packets.filter(({ keyId, algorithmId }) => keyId === null && algorithmId === key.facts.algorithmId)
      : [];
  return [
    // A stored secret decrypts even where its binding is void.
    ...[...snapshot.secrets].flatMap(([owner, secrets]) =>
      [...secrets].flatMap(([fingerprint, state]) =>
        holdsSecret(state) ? ofMaster(owner, fingerprint, naming(fingerprint)) : [],
      ),
    ),
    ...listLooseSecrets(context.keyring).map((secret) => ({
      secret,
      packets: naming(secret.key.fingerprint),
    })),
    ...held.flatMap((each) =>
      ofMaster(each.master.facts.fingerprint, each.key.facts.fingerprint, hiding(each)),
    ),
  ].filter((candidate) => candidate.packets.length > 0);
}

function notForUs(context: Context, { recipients, unreadable }: Envelope, hasFailed: boolean): KeygroveError {
  if (recipients.length === 0)
    return new KeygroveError(
      'unsupported',
      unreadable[0] ?? 'The message does not say what it is encrypted with.',
    );
  const lines = recipients.map((packet) => {
    const [found] = keysWithId(context, packet.keyId ?? '');
    const stub =
      found &&
      context.keyring.snapshot.secrets.get(found.master.facts.fingerprint)?.get(found.key.facts.fingerprint);
    const place = { card: ' (on a smartcard, which only gpg can use)', offline: ' (kept offline)' }[
      stub as string
    ];
    return `\n  ${describeAddressee(addresseeOf(context, packet))}${place ?? ''}`;
  });
  if (hasFailed)
    return new KeygroveError(
      'damaged',
      `The message is damaged: your key does not open it. It is for:${lines.join('')}`,
    );
  return new KeygroveError(
    'no-secret',
    `No secret key here can decrypt it. It is encrypted to:${lines.join('')}`,
    'Import one of these secret keys, or ask the sender to encrypt it to your key.',
  );
}

async function tryPassphrase(
  context: Context,
  envelope: Envelope,
  passphrase: string,
): Promise<SessionKey | null> {
  for (const packet of envelope.passphrases) {
    for await (const session of openWithPassphrase(packet, passphrase, context.signal))
      if (await envelope.fits(session)) return session;
  }
  return null;
}

function askForPassphrase(context: Context, envelope: Envelope, unsealing: Unsealing): Promise<SessionKey> {
  for (const { s2k } of envelope.passphrases) checkS2kCost(s2k);
  const question = {
    title: 'Decrypt',
    description: `Enter the passphrase that ${unsealing.subject} was encrypted with.`,
  };
  return askPassphrase(context, question, async (passphrase) => {
    const session = await tryPassphrase(context, envelope, passphrase);
    if (session) unsealing.passphrases?.add(passphrase);
    return session;
  });
}

/** null where the key fits none of its packets. */
async function tryKey(
  context: Context,
  { secret, packets }: Candidate,
  subject: string,
): Promise<FoundKey | null> {
  const opened = await openStoredKey(context, secret, { purpose: `decrypt ${subject}`, use: 'decrypt' });
  for (const packet of packets) {
    // A message may hold thousands of them.
    await setImmediate(undefined, { signal: context.signal });
    const session = await opened.openSessionKey(packet);
    if (session) return { ...session, openedBy: [opened.key.fingerprint, secret.owner] };
  }
  return null;
}

/** Tries what needs no question first, then each locked key, then the message's own passphrase. */
export async function findSessionKey(
  context: Context,
  envelope: Envelope,
  unsealing: Unsealing,
): Promise<FoundKey> {
  const candidates = candidatesFor(context, envelope.recipients);
  const needsNoQuestion = ({ secret: { packet } }: Candidate): boolean =>
    protectionOf(packet) === 'none' || context.cache.has(secretIdOf(packet));
  const byKey = (candidate: Candidate) => () => tryKey(context, candidate, unsealing.subject);
  const attempts = [
    ...candidates.filter(needsNoQuestion).map(byKey),
    ...[...(unsealing.passphrases ?? [])].map(
      (passphrase) => () => tryPassphrase(context, envelope, passphrase),
    ),
    ...candidates.filter((candidate) => !needsNoQuestion(candidate)).map(byKey),
  ];
  let failure: unknown = null;
  for (const attempt of attempts) {
    try {
      const session = await attempt();
      if (session) return session;
    } catch (error) {
      context.signal.throwIfAborted();
      failure ??= error;
      // Whoever cancels a key's passphrase may still know the message's own.
      if (hasCode(error, 'cancelled')) break;
    }
  }
  if (envelope.passphrases.length > 0) return askForPassphrase(context, envelope, unsealing);
  const isNamed = candidates.some(({ packets }) => packets.some(({ keyId }) => keyId !== null));
  throw failure ?? notForUs(context, envelope, isNamed);
}
