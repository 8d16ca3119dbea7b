import { hasCode, KeygroveError } from '../../../shared/errors';
import { type Addressee, describeAddressee } from '../../../shared/messages';
import { keyIdOf } from '../../../shared/text';
import { askPassphrase } from '../agent/passphrases';
import type { Pinentry } from '../agent/pinentry';
import { unlockKey, unlockStored } from '../agent/unlock';
import type { Context } from '../context';
import { nameOf } from '../keyring/evaluate';
import { type Observer, survey } from '../keyring/survey';
import { listLooseSecrets } from '../loose/secrets';
import type { Envelope } from '../pgp/message/layers';
import { checkS2kCost } from '../pgp/message/s2k';
import {
  openWithKey,
  openWithPassphrase,
  type RecipientPacket,
  type SessionKey,
} from '../pgp/message/session-keys';
import type { UnlockedKey } from '../pgp/secret-key';
import { hasSecret, keysFor, keysWithId, type MasterKey } from './usable-keys';

const SILENT: Pinentry = { unattended: true, ask: () => Promise.resolve({ outcome: 'cancel' }) };

/** A secret that may open some of a message's session key packets. */
interface Candidate {
  packets: RecipientPacket[];
  unlock(context: Context): Promise<{ key: UnlockedKey }>;
}

export interface Unsealing {
  /** Completes "Enter the passphrase to decrypt …". */
  subject: string;
  /** Passphrases that opened other messages of the batch. They are tried first, and a new one is added. */
  passphrases?: Set<string>;
}

export function addresseeOf(observer: Observer, { keyId }: RecipientPacket): Addressee {
  const master = keyId === null ? undefined : keysWithId(observer, keyId)[0]?.master;
  return { keyId, fingerprint: master?.facts.fingerprint ?? null, userId: master ? nameOf(master) : null };
}

/** Expired and revoked keys too: old mail must stay readable. Named keys come before guesses at hidden ones. */
function candidatesFor(context: Context, packets: RecipientPacket[], subject: string): Candidate[] {
  const request = { purpose: `decrypt ${subject}`, use: 'decrypt' } as const;
  const ofMaster = ({ master, key }: MasterKey, fitting: RecipientPacket[]): Candidate => ({
    packets: fitting,
    unlock: (asking) =>
      unlockKey(asking, { master: master.facts.fingerprint, key: key.facts.fingerprint }, request),
  });
  const { states, snapshot } = survey(context);
  const own = [...snapshot.secrets.keys()].flatMap((fingerprint) => states.get(fingerprint) ?? []);
  const held = own
    .flatMap((master) => [master, ...master.subkeys].map((key) => ({ master, key })))
    .filter((each) => hasSecret(context, each));
  const naming = (fingerprint: string): RecipientPacket[] =>
    packets.filter(({ keyId }) => keyId === keyIdOf(fingerprint));
  const hiding = ({ master, key }: MasterKey): RecipientPacket[] =>
    keysFor(master, 'encrypt').includes(key)
      ? packets.filter(({ keyId, algorithmId }) => keyId === null && algorithmId === key.facts.algorithmId)
      : [];
  return [
    ...held.map((each) => ofMaster(each, naming(each.key.facts.fingerprint))),
    ...listLooseSecrets(context.keyring).map((secret): Candidate => ({
      packets: naming(secret.key.fingerprint),
      unlock: (asking) => unlockStored(asking, secret, request),
    })),
    ...held.map((each) => ofMaster(each, hiding(each))),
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

/** Tries what needs no question first, then each secret key, then the message's own passphrase. */
export async function findSessionKey(
  context: Context,
  envelope: Envelope,
  unsealing: Unsealing,
): Promise<SessionKey> {
  const untried = new Set(candidatesFor(context, envelope.recipients, unsealing.subject));
  const hasPassphrase = envelope.passphrases.length > 0;
  let hasFailed = false;
  let failure: unknown = null;
  for (const asking of [{ ...context, pinentry: SILENT }, context]) {
    for (const candidate of untried) {
      try {
        const { key } = await candidate.unlock(asking);
        untried.delete(candidate);
        for (const packet of candidate.packets) {
          const session = await openWithKey(packet, key);
          if (session) return session;
          hasFailed ||= packet.keyId !== null;
        }
      } catch (error) {
        context.signal.throwIfAborted();
        if (asking !== context && untried.has(candidate)) continue;
        failure ??= error;
        // Whoever cancels a key's passphrase may still know the message's own.
        if (hasCode(error, 'cancelled')) break;
      }
    }
    for (const passphrase of asking === context ? [] : (unsealing.passphrases ?? [])) {
      const session = await tryPassphrase(context, envelope, passphrase);
      if (session) return session;
    }
  }
  if (hasPassphrase) return askForPassphrase(context, envelope, unsealing);
  throw failure ?? notForUs(context, envelope, hasFailed);
}
