import type { KeyUse } from '../../../shared/api/agent';
import { hasCode, KeygroveError } from '../../../shared/errors';
import type { PromptKey } from '../../../shared/prompt';
import { keyIdOf } from '../../../shared/text';
import { nameOf } from '../certificates/evaluate';
import { pointingAtCopies } from '../keyring/copies/other-copies';
import { stateOf } from '../keyring/survey';
import type { Packet } from '../pgp/packets';
import { materialIdOf, parsePublicKey } from '../pgp/public-key';
import { protectionOf, unlockSecret } from '../pgp/secret-key';
import type { Context } from './context';
import { agentDocument } from './documents';
import { ordinaryLifetime, sshLifetime } from './lifetimes';
import { askPassphrase, confirmUse } from './passphrases';
import type { Lifetime, Unlocked } from './secret-cache';
import { sharingPrompt } from './shared-prompts';
import { type Opened, secretIdOf, shownKeyOf, type StoredSecret } from './stored-secret';

export interface UnlockRequest {
  /** Completes "Enter the passphrase to …": "decrypt report.pdf.gpg". */
  purpose: string;
  use: 'sign' | 'decrypt' | 'ssh' | 'manage';
  /** The user must allow this use, even of a key that is unlocked. */
  confirm?: boolean;
  /** Asks for the passphrase even where it is cached, and does not keep it. */
  ignoreCache?: boolean;
}

/** Puts an opened secret into the cache. */
export function remember(
  { cache }: Context,
  secret: StoredSecret,
  unlocked: Unlocked,
  lifetime: () => Lifetime,
  typedAt: number = Date.now(),
): Unlocked {
  const { key, passphrase } = unlocked;
  const id = secretIdOf(secret.packet);
  cache.put({
    id,
    owner: secret.owner,
    passphrase,
    secret: { key, shown: shownKeyOf(secret) },
    lifetime,
    typedAt,
  });
  return unlocked;
}

async function open(packet: Packet, passphrase: string): Promise<Unlocked | null> {
  const key = await unlockSecret(packet, passphrase);
  return key && { key, passphrase };
}

async function askFor(context: Context, secret: StoredSecret, request: UnlockRequest): Promise<Opened> {
  const question = {
    title: 'Unlock a key',
    description: `Enter the passphrase to ${request.purpose}.`,
    key: shownKeyOf(secret),
  };
  const asking = askPassphrase(context, question, (passphrase) => open(secret.packet, passphrase));
  const unlocked = await pointingAtCopies(context.keyring, secret.packet, asking);
  // Managing a key stays possible, since that is how a passphrase gets changed.
  if (request.use === 'manage' || context.keyring.read(agentDocument).maxPassphraseDays === 0)
    return { secret, unlocked };
  const { checkPassphraseAge } = await import('./passphrase-age');
  return checkPassphraseAge(context, secret, unlocked);
}

async function obtain(context: Context, secret: StoredSecret, request: UnlockRequest): Promise<Unlocked> {
  const { cache, keyring } = context;
  const { packet, owner } = secret;
  const isProtected = protectionOf(packet) === 'passphrase';
  const ignoresCache =
    request.ignoreCache || (request.use === 'sign' && keyring.read(agentDocument).ignoreCacheForSigning);
  if (isProtected && ignoresCache) return (await askFor(context, secret, request)).unlocked;

  const id = secretIdOf(packet);
  const materialId = request.use === 'ssh' ? materialIdOf(parsePublicKey(packet)) : null;
  const lifetime = (): Lifetime =>
    materialId ? sshLifetime(keyring, materialId) : ordinaryLifetime(keyring);
  const cached = cache.get(id, lifetime());
  if (cached?.secret) return { key: cached.secret.key, passphrase: cached.passphrase };

  const keep = (unlocked: Unlocked, typedAt?: number): Unlocked =>
    remember(context, secret, unlocked, lifetime, typedAt);
  const unlock = async (): Promise<Unlocked> => {
    const clear = isProtected ? null : await open(packet, '');
    if (clear) return keep(clear);
    for (const sibling of cache.siblings(owner, lifetime())) {
      const unlocked = await open(packet, sibling.passphrase);
      // The user may have had everything forgotten meanwhile.
      if (unlocked && cache.has(sibling.id)) return keep(unlocked, sibling.typedAt);
    }
    const opened = await askFor(context, secret, request);
    return remember(context, opened.secret, opened.unlocked, lifetime);
  };
  if (context.pinentry.exclusive) return unlock();
  return sharingPrompt(context, { owner: isProtected ? owner : id, secretId: id }, unlock);
}

/** Runs the step that grants or denies a use of a key, and logs how it ended. */
export async function loggingUse<Value>(
  context: Context,
  { fingerprint, label }: PromptKey,
  purpose: string,
  grant: () => Promise<Value>,
): Promise<Value> {
  let outcome: KeyUse['outcome'] = 'allowed';
  try {
    return await grant();
  } catch (error) {
    outcome = hasCode(error, 'cancelled', 'bad-passphrase') ? 'denied' : 'failed';
    throw error;
  } finally {
    context.cache.log.record({ fingerprint, label, requester: context.requester, purpose, outcome });
  }
}

/** Opens a secret from the cache, or through the pinentry. */
export function unlockStored(
  context: Context,
  secret: StoredSecret,
  request: UnlockRequest,
): Promise<Unlocked> {
  return loggingUse(context, shownKeyOf(secret), request.purpose, async () => {
    if (request.confirm) await confirmUse(context, shownKeyOf(secret), request.purpose);
    return obtain(context, secret, request);
  });
}

/** Opens one key of a master, the primary one unless `key` names a subkey. The others stay locked. */
export function unlockKey(
  context: Context,
  { master, key = master }: { master: string; key?: string },
  request: UnlockRequest,
): Promise<Unlocked> {
  const label = nameOf(stateOf(context, master));
  const packet = context.keyring.secrets(master).get(key);
  const protection = packet && protectionOf(packet);
  const named = `${key === master ? 'key' : 'subkey'} ${keyIdOf(key)} of ${label}`;
  const missing = (where: string, hint: string): Promise<never> =>
    Promise.reject(
      new KeygroveError('no-secret', `Cannot ${request.purpose}: the secret of ${named} ${where}.`, hint),
    );
  if (protection === 'card') return missing('is on a smartcard', 'Use gpg for work with a card.');
  if (protection === 'offline')
    return missing('is kept offline', 'Import the full secret key, or do this where it is kept.');
  if (!packet) return missing('is not in this keyring', 'Import the secret key first.');
  return unlockStored(context, { packet, owner: master, label }, request);
}
