import { createHash } from 'node:crypto';
import { KeygroveError } from '../../../shared/errors';
import { keyIdOf } from '../../../shared/text';
import type { Context } from '../context';
import { nameOf } from '../keyring/evaluate';
import { stateOf } from '../keyring/survey';
import type { Packet } from '../pgp/packets';
import { parsePublicKey } from '../pgp/public-key';
import { protectionOf, unlockSecret } from '../pgp/secret-key';
import { askPassphrase } from './passphrases';
import type { Unlocked } from './secret-cache';

export interface UnlockRequest {
  /** Completes "Enter the passphrase to …": "decrypt report.pdf.gpg". */
  purpose: string;
  use: 'sign' | 'decrypt' | 'ssh' | 'manage';
}

/** A secret key packet, wherever it is stored. */
export interface StoredSecret {
  packet: Packet;
  /** Its master's fingerprint, or a loose key's own. Keys of one owner try each other's cached passphrases. */
  owner: string;
  /** What the pinentry calls it. */
  label: string;
}

/** Opens a secret from the cache, or through the pinentry. */
export async function unlockStored(
  context: Context,
  secret: StoredSecret,
  request: UnlockRequest,
): Promise<Unlocked> {
  const { packet, owner, label } = secret;
  const open = async (passphrase: string): Promise<Unlocked | null> => {
    const key = await unlockSecret(packet, passphrase);
    return key && { key, passphrase };
  };
  const id = createHash('sha256').update(packet.body).digest('hex');
  let unlocked = protectionOf(packet) === 'passphrase' ? context.cache.get(id) : await open('');
  if (unlocked) return unlocked;
  for (const passphrase of context.cache.passphrasesOf(owner)) unlocked ??= await open(passphrase);
  const { fingerprint, algorithm } = parsePublicKey(packet);
  const question = {
    title: 'Unlock a key',
    description: `Enter the passphrase to ${request.purpose}.`,
    key: { fingerprint, algorithm, label },
  };
  unlocked ??= await askPassphrase(context, question, open);
  context.cache.put(id, owner, unlocked);
  return unlocked;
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
