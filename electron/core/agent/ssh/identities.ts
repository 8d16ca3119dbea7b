/** The keys that the SSH agent offers: stored ones, and temporary ones that live in the cache alone. */
import { KeygroveError } from '../../../../shared/errors';
import { requireSshBlob } from '../../key-files/ssh-wire';
import { addLooseKey } from '../../loose/add';
import { materialIdOf } from '../../pgp/public-key';
import { unlockSecret } from '../../pgp/secret-key';
import type { Context } from '../../secrets/context';
import { sshLifetime } from '../../secrets/lifetimes';
import { openStoredKey } from '../../secrets/open-key';
import { askNewPassphrase, confirmUse } from '../../secrets/passphrases';
import type { PrivateKey } from '../../secrets/private-key';
import { softwareKey } from '../../secrets/software-key';
import { secretIdOf } from '../../secrets/stored-secret';
import { loggingUse, remember } from '../../secrets/unlock';
import { setSshKeyOptions, type SshKey, sshKeys } from './keys';
import type { AddRequest } from './requests';

export interface Identity {
  blob: Buffer;
  comment: string;
  unlock(context: Context, purpose: string): Promise<PrivateKey>;
}

function temporaryId(blob: Buffer): string {
  return `temporary:${blob.toString('base64')}`;
}

function storedKey(context: Context, blob: Buffer): SshKey | undefined {
  return sshKeys(context).find((key) => key.blob.equals(blob));
}

function temporaryIdentities(context: Context): Identity[] {
  return context.cache.list().flatMap(({ temporary, secret }): Identity[] => {
    if (!temporary || !secret) return [];
    const blob = requireSshBlob(secret.key.key);
    const unlock = (client: Context, purpose: string): Promise<PrivateKey> =>
      loggingUse(client, secret.shown, purpose, async () => {
        if (temporary.confirm) await confirmUse(client, secret.shown, purpose);
        return softwareKey(secret.key);
      });
    return storedKey(context, blob)?.held.ended ? [] : [{ blob, comment: secret.shown.label, unlock }];
  });
}

export function offeredIdentities(context: Context): Identity[] {
  const temporary = temporaryIdentities(context);
  const stored = sshKeys(context)
    .filter(({ offered, blob }) => offered && !temporary.some((other) => other.blob.equals(blob)))
    .map(({ blob, held, confirm }): Identity => ({
      blob,
      comment: held.label,
      unlock: (client, purpose) => openStoredKey(client, held, { purpose, use: 'ssh', confirm }),
    }));
  return [...temporary, ...stored];
}

/** With a lifetime the key stays in memory. Without one it becomes an orphan, unless the keyring has it already. */
export async function addIdentity(
  context: Context,
  { secret, comment, lifetime, confirm }: AddRequest,
): Promise<void> {
  const { fingerprint, algorithm, keyId } = secret.key;
  const blob = requireSshBlob(secret.key);
  const shown = { fingerprint, algorithm, label: comment || `SSH key ${keyId}` };
  const known = storedKey(context, blob);
  if (known?.held.ended) throw new KeygroveError('unusable-key', `It is ${known.held.ended} in the keyring.`);
  // Proves that the secret belongs to the public half.
  await unlockSecret(secret.packet, '');
  const id = temporaryId(blob);
  if (lifetime !== null) {
    const entry = { id, owner: id, passphrase: '', secret: { key: secret, shown }, temporary: { confirm } };
    return context.cache.put({
      ...entry,
      lifetime: () => ({ idle: Infinity, max: lifetime }),
      typedAt: Date.now(),
    });
  }
  const materialId = materialIdOf(secret.key);
  if (!known) {
    const passphrase = await askNewPassphrase(context, {
      title: 'Keep an SSH key',
      description:
        'This key will be kept in Keygrove, under Orphans. Choose a passphrase to protect it there.',
      key: shown,
      allowEmpty: true,
    });
    await addLooseKey(context, { key: secret, passphrase, comment, tag: 'ssh-client' });
    const held = storedKey(context, blob)?.held;
    if (held?.key.fingerprint === fingerprint)
      remember(context, held, { key: secret, passphrase }, () => sshLifetime(context.keyring, materialId));
  }
  // A plain ssh-add, as from a login script, does not switch off a confirmation that the user asked for.
  await setSshKeyOptions(context, [materialId], { offered: true, confirm: confirm || undefined });
  context.cache.forget((entry) => entry.id === id);
}

/** A stored key is locked and no longer offered. It is never deleted. */
export async function removeIdentities(context: Context, identities: readonly Identity[]): Promise<void> {
  const stored = identities.flatMap(({ blob }) => storedKey(context, blob) ?? []);
  const ids = [
    ...identities.map(({ blob }) => temporaryId(blob)),
    ...stored.map(({ held }) => secretIdOf(held.packet)),
  ];
  context.cache.forget(({ id }) => ids.includes(id));
  const offered = stored.filter((key) => key.offered).map(({ id }) => id);
  if (offered.length > 0) await setSshKeyOptions(context, offered, { offered: false });
}
