/** A secret that is known to be damaged must never leave the home as if it were a good copy. */
import { join } from 'node:path';
import { KeygroveError } from '../../../../shared/errors';
import { keyIdOf } from '../../../../shared/text';
import type { Packet } from '../../pgp/packets';
import { parsePublicKey } from '../../pgp/public-key';
import { isProvablyDamaged } from '../../pgp/secret-copies';
import { secretKeyPath } from '../../storage/layout';
import type { Keyring } from '../keyring';
import { looseStore } from '../loose/store';
import { readStoredKey } from '../stored-key';

async function damageAmong(secrets: Iterable<Packet>): Promise<string | null> {
  for (const packet of secrets)
    if (await isProvablyDamaged(packet))
      return `The secret of key ${parsePublicKey(packet).keyId} is damaged.`;
  return null;
}

export function hasDamagedFile({ home }: Keyring, master: string): boolean {
  return readStoredKey(home, master).damaged.some(({ path }) => path === secretKeyPath(master));
}

export async function refuseDamaged(secrets: Iterable<Packet>): Promise<void> {
  const damage = await damageAmong(secrets);
  if (damage) throw new KeygroveError('damaged', damage, 'Restore the key from a backup.');
}

/** For the secrets of these masters that are about to be written out. */
export function refuseDamagedMasters(
  keyring: Keyring,
  masters: readonly string[],
  { subkeysOnly = false }: { subkeysOnly?: boolean } = {},
): Promise<void> {
  return refuseDamaged(
    masters.flatMap((master) =>
      [...keyring.secrets(master)].flatMap(([key, packet]) => (subkeysOnly && key === master ? [] : packet)),
    ),
  );
}

/** A sentence for each master or loose key with a damaged secret, by its fingerprint or its file's message. */
export async function findDamagedSecrets(
  keyring: Keyring,
  masters: Iterable<string>,
): Promise<Map<string, string>> {
  const found = new Map<string, string>();
  for (const master of masters) {
    const damage = hasDamagedFile(keyring, master)
      ? `${join(keyring.home, secretKeyPath(master))}, the secret key file of ${keyIdOf(master)}, is damaged.`
      : await damageAmong(keyring.secrets(master).values());
    if (damage) found.set(master, damage);
  }
  const { keys, damaged } = looseStore(keyring);
  for (const message of damaged) found.set(message, message);
  for (const { fingerprint, secret } of keys) {
    const damage = secret && (await damageAmong([secret]));
    if (damage) found.set(fingerprint, damage);
  }
  return found;
}
