import {
  Archive,
  BadgeCheck,
  Ban,
  CalendarClock,
  ClipboardCopy,
  LockKeyhole,
  Plus,
  SlidersHorizontal,
  Star,
  Trash2,
  Upload,
} from 'lucide-react';
import { isOwn, type Key, type Master } from '../../shared/tree';
import { mastersOf, perform, workingMaster } from '../app';
import { holdsSecret } from '../app/masters';
import { openBackupDialog } from '../backup/open';
import { openExportDialog } from '../exchange/open';
import type { Action, Actions, ItemActions } from '../feature';
import {
  addPhoto,
  changePassphrase,
  copyPublicKeys,
  deleteKeys,
  deleteSubkey,
  deleteUser,
  open,
  openAddSubkeyDialog,
  openCertifyDialog,
  openExpiryDialog,
  openKeyDialog,
  openRevokeDialog,
  strengthenSignatures,
} from './open';
import { canEdit, hasSecrets } from './work';

/** An edit is offered on own keys only, and says why it cannot be made where the master is elsewhere. */
function editing(master: Master, action: Action): Action | false {
  if (!isOwn(master) || master.revoked) return false;
  const where = master.secret === 'card' ? 'on a smartcard' : 'kept offline';
  return { disabledReason: !canEdit(master) && `The master is ${where}`, ...action };
}

function deleting(label: string, run: () => unknown): Action {
  return { label, icon: Trash2, group: 'danger', shortcut: 'Delete', run };
}

function revoking(master: Master, label: string, run: () => unknown): Action | false {
  return editing(master, { label, icon: Ban, group: 'danger', run });
}

function passphrase(key: Key, run: () => unknown): Action {
  return { label: key.unprotected ? 'Set passphrase…' : 'Change passphrase…', icon: LockKeyhole, run };
}

function certify(master: Master, userId?: string): Action | false {
  const signer = workingMaster();
  if (master === signer || master.revoked) return false;
  return {
    label: 'Certify…',
    icon: BadgeCheck,
    group: 'trust',
    primary: true,
    disabledReason: master.expired
      ? 'The key has expired'
      : signer?.secret !== 'present' && 'Needs a working key whose secret is here',
    run: () => openCertifyDialog(master.fingerprint, userId),
  };
}

function exports(masters: Master[]): Action[] {
  if (masters.length === 0) return [];
  return [
    {
      label: 'Export…',
      icon: Upload,
      group: 'share',
      primary: true,
      run: () => openExportDialog(masters),
    },
    {
      label: masters.length > 1 ? 'Copy public keys' : 'Copy public key',
      icon: ClipboardCopy,
      group: 'share',
      shortcut: 'Mod+Shift+C',
      run: () => copyPublicKeys(masters),
    },
  ];
}

function additions(master: Master): Actions {
  const { fingerprint } = master;
  return [
    {
      label: 'Subkey…',
      disabledReason: master.expired && 'Extend the expiry first',
      run: () => openAddSubkeyDialog(fingerprint),
    },
    { label: 'User ID…', run: () => open('AddUserIdDialog', { master }) },
    { label: 'Photo…', run: () => addPhoto(fingerprint) },
    { label: 'Notation…', run: () => open('AddNotationDialog', { master }) },
    master.version === 4 && { label: 'Designated revoker…', run: () => open('AddRevokerDialog', { master }) },
  ];
}

function advanced(master: Master): Action {
  const { fingerprint } = master;
  const clean = { label: 'Remove signatures…', run: () => open('CleanDialog', { master }) };
  if (!canEdit(master)) return { ...clean, icon: SlidersHorizontal };
  const submenu = [
    { label: 'Edit preferences…', run: () => openKeyDialog('PreferencesDialog', fingerprint, {}) },
    { label: 'Change usage…', run: () => open('UsageDialog', { master }) },
    { label: 'Renew weak self-signatures', run: () => strengthenSignatures(fingerprint) },
    { label: 'Save a revocation certificate…', run: () => open('RevocationCertificateDialog', { master }) },
    clean,
  ];
  return { label: 'Advanced', icon: SlidersHorizontal, submenu };
}

export const keyActions: ItemActions = {
  master: ({ master }) => {
    const { fingerprint } = master;
    return [
      certify(master),
      editing(master, {
        label: 'Change expiry…',
        icon: CalendarClock,
        run: () => openExpiryDialog(fingerprint),
      }),
      hasSecrets(master) && passphrase(master, () => changePassphrase(fingerprint)),
      editing(master, { label: 'Add', icon: Plus, submenu: additions(master) }),
      advanced(master),
      ...exports([master]),
      hasSecrets(master) && {
        label: 'Back up secret key…',
        icon: Archive,
        group: 'share',
        run: () => openBackupDialog(fingerprint),
      },
      // Not `revoking`: a saved revocation certificate works without the master's secret.
      isOwn(master) &&
        !master.revoked && {
          label: 'Revoke key…',
          icon: Ban,
          group: 'danger',
          run: () => openRevokeDialog(fingerprint),
        },
      deleting(isOwn(master) ? 'Delete key…' : 'Delete key', () => deleteKeys([master])),
    ];
  },
  userId: ({ master, userId: { text, revoked } }) => {
    const { fingerprint, userIds } = master;
    const makePrimary = (): Promise<unknown> =>
      perform(
        'keys.setPrimaryUserId',
        { fingerprint, userId: text },
        { label: 'Changing the primary user ID', success: 'Primary user ID changed' },
      );
    const isLast = !revoked && userIds.filter((other) => !other.revoked).length === 1;
    return [
      !revoked && certify(master, text),
      !revoked &&
        userIds[0]?.text !== text &&
        editing(master, { label: 'Make primary', icon: Star, primary: true, run: makePrimary }),
      !revoked &&
        !isLast &&
        revoking(master, 'Revoke user ID…', () => open('RevokeUserDialog', { master, user: text })),
      !isLast && deleting('Delete user ID', () => deleteUser(fingerprint, text)),
    ];
  },
  subkey: ({ master, subkey }) => {
    const { fingerprint } = master;
    const edits = [
      editing(master, {
        label: 'Change expiry…',
        icon: CalendarClock,
        primary: true,
        run: () => openExpiryDialog(fingerprint, subkey),
      }),
      editing(master, {
        label: 'Change usage…',
        icon: SlidersHorizontal,
        run: () => open('UsageDialog', { master, subkey }),
      }),
      revoking(master, 'Revoke subkey…', () => open('RevokeSubkeyDialog', { master, subkey })),
    ];
    return [
      ...(subkey.revoked ? [] : edits),
      holdsSecret(subkey) && passphrase(subkey, () => changePassphrase(fingerprint, [subkey.fingerprint])),
      !subkey.loose &&
        deleting(holdsSecret(subkey) ? 'Delete subkey…' : 'Delete subkey', () =>
          deleteSubkey(master, subkey),
        ),
    ];
  },
  many: (items) => {
    const masters = mastersOf(items);
    const areAllKeys = items.every(({ kind }) => kind === 'master');
    return [
      ...exports(masters),
      areAllKeys && deleting(masters.some(isOwn) ? 'Delete keys…' : 'Delete keys', () => deleteKeys(masters)),
    ];
  },
};
