/** What other features, and this one's menus, call to act on a key. */
import { type ComponentProps, type ComponentType, createElement } from 'react';
import { KeygroveError } from '../../shared/errors';
import { plural } from '../../shared/text';
import type { Master, Subkey, Usage } from '../../shared/tree';
import {
  attempt,
  call,
  itemId,
  nameOf,
  openDialog,
  perform,
  refreshTree,
  reveal,
  toast,
  useTree,
  workingMaster,
} from '../app';
import type * as Dialogs from './dialogs';
import { chooseFile, holdsSecret, type KeyProps } from './work';

type DialogName = keyof typeof Dialogs;
type PropsOf<Name extends DialogName> = ComponentProps<(typeof Dialogs)[Name]>;

export async function open<Name extends DialogName>(name: Name, props?: PropsOf<Name>): Promise<void> {
  const dialog = (await import('./dialogs'))[name] as ComponentType<object>;
  await openDialog(createElement(dialog, props as object));
}

async function masterOf(fingerprint: string): Promise<Master> {
  const find = (): Master | undefined => useTree.getState().byFingerprint.get(fingerprint);
  if (!find()) await refreshTree();
  const master = find();
  if (master) return master;
  throw new KeygroveError('not-found', `Key ${fingerprint} is not in the keyring.`);
}

/** Opens a dialog with the key and its properties as they are now. */
export async function openKeyDialog<Name extends DialogName>(
  name: Name,
  fingerprint: string,
  props: Omit<PropsOf<Name>, keyof KeyProps>,
): Promise<void> {
  const [master, properties] = await Promise.all([
    masterOf(fingerprint),
    call('keys.properties', { fingerprint }),
  ]);
  await open(name, { ...props, master, properties } as unknown as PropsOf<Name>);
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

export function openBackupDialog(fingerprint: string): Promise<void> {
  return openKeyDialog('BackupKeyDialog', fingerprint, {});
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

export function createFromParameters(onChosen: () => void): void {
  attempt(async () => {
    const file = await chooseFile('Choose a parameter file');
    if (!file) return;
    onChosen();
    const result = await perform('keys.generateFromFile', { file: file.id }, { label: 'Creating keys' });
    if (!result.ok) return;
    const [first] = result.value;
    toast(
      first ? `${plural(result.value.length, 'key')} created` : 'The file is sound. It asks for a dry run.',
    );
    if (first) await reveal(itemId.master(first));
  });
}

export function copyPublicKeys(masters: Master[]): Promise<unknown> {
  const fingerprints = masters.map(({ fingerprint }) => fingerprint);
  const success = masters.length > 1 ? 'Public keys copied' : 'Public key copied';
  return perform('keys.export', { fingerprints, secret: false }, { label: 'Exporting', success });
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
