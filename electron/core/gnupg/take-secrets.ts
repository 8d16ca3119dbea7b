import { hasCode } from '../../../shared/errors';
import { keyIdOf } from '../../../shared/text';
import type { Packet } from '../pgp/packets';
import type { Context } from '../secrets/context';
import { askPassphrase } from '../secrets/passphrases';
import type { GnupgFolder } from './folder';
import type { FoundSecret } from './secrets';

export function ownerOf({ master, key }: FoundSecret): string {
  return master ?? key.fingerprint;
}

/**
 * Opens each secret and protects it again under the same passphrase. One that has worked is tried on the
 * others before the user is asked. A cancelled or wrong passphrase skips that key, with no second question about it.
 * Those that worked are added to `passphrases`.
 */
export async function takeSecrets(
  context: Context,
  folder: GnupgFolder,
  secrets: readonly FoundSecret[],
  passphrases: string[] = [],
): Promise<Map<FoundSecret, Packet>> {
  const taken = new Map<FoundSecret, Packet>();
  const declined = new Set<string>();

  const open = async (secret: FoundSecret, label: string): Promise<Packet | null> => {
    for (const passphrase of secret.isLocked ? passphrases : ['']) {
      const packet = await secret.take(passphrase);
      if (packet) return packet;
    }
    if (declined.has(ownerOf(secret))) return null;
    const { fingerprint, algorithm } = secret.key;
    const question = {
      title: 'Import from GnuPG',
      description: 'Enter the passphrase that this key has in GnuPG. It will have the same one in Keygrove.',
      okLabel: 'Import',
      cancelLabel: 'Skip this key',
      key: { fingerprint, algorithm, label },
    };
    return askPassphrase(context, question, async (passphrase) => {
      const packet = await secret.take(passphrase);
      if (packet) passphrases.unshift(passphrase);
      return packet;
    });
  };

  const placeOf = (secret: FoundSecret): string =>
    `${Number(!secret.master)}${secret.label}\0${ownerOf(secret)}${Number(secret.key.fingerprint !== secret.master)}`;
  for (const [done, secret] of [...secrets].sort((a, b) => placeOf(a).localeCompare(placeOf(b))).entries()) {
    context.signal.throwIfAborted();
    context.progress({ label: 'Taking over secret keys', done, total: secrets.length, unit: 'items' });
    const label = secret.label || 'an SSH key';
    const name = `Secret key ${keyIdOf(secret.key.fingerprint)} of ${label}`;
    try {
      const packet = await open(secret, label);
      if (packet) taken.set(secret, packet);
    } catch (error) {
      context.signal.throwIfAborted();
      if (!hasCode(error, 'cancelled', 'bad-passphrase')) {
        folder.skip(name, error);
        continue;
      }
      declined.add(ownerOf(secret));
      const cause = hasCode(error, 'cancelled') ? 'No passphrase was given' : 'Wrong passphrase';
      folder.skipped.push(`${name}: ${cause}. Import again to add it.`);
    }
  }
  return taken;
}
