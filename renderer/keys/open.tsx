/** What other features, and this one's menus, call to act on a key. */
import type { ComponentProps } from 'react';
import { KeygroveError } from '../../shared/errors';
import { plural } from '../../shared/text';
import type { Master, Subkey, Usage } from '../../shared/tree';
import { call, chooseFile, dialogOpener, nameOf, perform, requireMaster, workingMaster } from '../app';
import { holdsSecret } from '../app/masters';
import type * as Dialogs from './dialogs';
import type { KeyProps } from './work';

type DialogName = keyof typeof Dialogs;
type PropsOf<Name extends DialogName> = ComponentProps<(typeof Dialogs)[Name]>;

export const open = dialogOpener(() => import('./dialogs'));

/** Opens a dialog with the key and its properties as they are now. */
export async function openKeyDialog<Name extends DialogName>(
  name: Name,
  fingerprint: string,
  props: Omit<PropsOf<Name>, keyof KeyProps>,
): Promise<void> {
  const [master, properties] = await Promise.all([
    requireMaster(fingerprint),
    call('keys.properties', { fingerprint }),
  ]);
  await open(name, { ...props, master, properties } as never);
}

export function openCreateKeyDialog(): Promise<void> {
  return open('CreateKeyDialog');
}

export function openExpiryDialog(fingerprint: string, subkey?: Subkey): Promise<void> {
  return openKeyDialog('ExpiryDialog', fingerprint, { subkey });
}

export function openAddSubkeyDialog(fingerprint: string, usage?: Usage): Promise<void> {
  return openKeyDialog('AddSubkeyDialog', fingerprint, { usage });
}

export function openRevokeDialog(fingerprint: string): Promise<void> {
  return openKeyDialog('RevokeKeyDialog', fingerprint, {});
}

export function openCertifyDialog(fingerprint: string, userId?: string): Promise<void> {
  const signer = workingMaster();
  if (signer) return openKeyDialog('CertifyDialog', fingerprint, { signer, userId });
  throw new KeygroveError(
    'not-found',
    'There is no working key to certify with.',
    'Create a key, or import yours.',
  );
}

/** The pinentry asks for both passphrases, so there is no dialog. */
export function changePassphrase(fingerprint: string, keys?: string[]): Promise<unknown> {
  return perform(
    'keys.changePassphrase',
    { fingerprint, keys },
    {
      label: 'Changing the passphrase',
      success: (result) => (result.protected ? 'Passphrase changed' : 'The key has no passphrase now'),
    },
  );
}

export function strengthenSignatures(fingerprint: string): Promise<unknown> {
  return perform(
    'keys.strengthen',
    { fingerprint },
    { label: 'Renewing self-signatures', success: 'Self-signatures renewed' },
  );
}

export async function addPhoto(fingerprint: string): Promise<void> {
  const file = await chooseFile('Choose a JPEG photo');
  if (file)
    await perform(
      'keys.addPhoto',
      { fingerprint, file: file.id },
      { label: 'Adding the photo', success: 'Photo added' },
    );
}

export function copyPublicKeys(masters: Master[]): Promise<unknown> {
  const fingerprints = masters.map(({ fingerprint }) => fingerprint);
  const success = masters.length > 1 ? 'Public keys copied' : 'Public key copied';
  return perform('exchange.export', { fingerprints, secret: false }, { label: 'Exporting', success });
}

/** Asks first only where a secret would go. The rest is one Undo away. */
export function deleteKeys(masters: Master[]): Promise<unknown> {
  if (masters.some(({ secret }) => secret !== 'absent')) return open('DeleteKeysDialog', { masters });
  const [first] = masters;
  const subject = first && masters.length === 1 ? nameOf(first) : plural(masters.length, 'key');
  return perform(
    'keys.delete',
    { fingerprints: masters.map(({ fingerprint }) => fingerprint) },
    {
      label: 'Deleting',
      success: ({ wasWorkingKey }) =>
        `Moved ${subject} to the trash${wasWorkingKey ? '. There is no working key now' : ''}`,
    },
  );
}

export function deleteSubkey(master: Master, subkey: Subkey): Promise<unknown> {
  if (holdsSecret(subkey)) return open('DeleteSubkeyDialog', { master, subkey });
  const request = { fingerprint: master.fingerprint, subkey: subkey.fingerprint };
  return perform('keys.deleteSubkey', request, {
    label: 'Deleting',
    success: 'Moved the subkey to the trash',
  });
}

export function deleteUser(fingerprint: string, user: string | number): Promise<unknown> {
  const success = `Moved the ${typeof user === 'number' ? 'photo' : 'user ID'} to the trash`;
  return perform('keys.deleteUser', { fingerprint, user }, { label: 'Deleting', success });
}
