import { ClipboardCopy, FolderInput, Ghost, Lock, Pencil, Tag, Trash2, Upload } from 'lucide-react';
import { lazy } from 'react';
import { call, copyText, identityOf, openDialog, perform } from '../app';
import { Button, confirm } from '../design';
import type { Action, Actions, GhostItem, Item, ItemActions } from '../feature';
import { addressOf, describeKeys, isForSsh, isMovable, type KeyItem, looseFingerprint } from './keys';

const ExportKeyDialog = lazy(async () => ({
  default: (await import('../exchange/ExportKeyDialog')).ExportKeyDialog,
}));
const GhostDialog = lazy(async () => ({ default: (await import('./GhostDialog')).GhostDialog }));
const MoveDialog = lazy(async () => ({ default: (await import('./MoveDialog')).MoveDialog }));
const TagDialog = lazy(async () => ({ default: (await import('./TagDialog')).TagDialog }));

export const newGhost: Action = { label: 'New ghost…', icon: Ghost, run: () => openDialog(<GhostDialog />) };

export function protect(item: KeyItem): Promise<unknown> {
  const messages = { label: 'Protecting the key', success: `Set the passphrase of ${describeKeys([item])}` };
  return perform('loose.protect', { fingerprint: looseFingerprint(item) }, messages);
}

async function remove(items: KeyItem[]): Promise<void> {
  const what = describeKeys(items);
  const [only] = items;
  const question = {
    title: `Delete ${what}?`,
    message: (
      <>
        {items.length > 1 ? 'Secret keys are among them.' : 'Its secret is here.'} What you delete stays in
        the trash until you empty that. Files that a key came from are not touched.
        {only && items.length === 1 && (
          <p>
            <Button variant="link" onPress={() => void openDialog(<ExportKeyDialog item={only} secret />)}>
              Export a backup first…
            </Button>
          </p>
        )}
      </>
    ),
    confirmLabel: 'Delete',
    danger: true,
  };
  if (items.some(({ subkey }) => subkey.secret === 'present') && !(await confirm(question))) return;
  await perform(
    'loose.delete',
    { keys: items.map(looseFingerprint) },
    { label: 'Deleting', success: `Deleted ${what}` },
  );
}

function copySshKeys(items: Item[]): Action | false {
  const keys = items.filter(isForSsh);
  const what = keys.length > 1 ? 'SSH public keys' : 'SSH public key';
  return (
    keys.length > 0 && {
      label: `Copy ${what}`,
      icon: ClipboardCopy,
      group: 'share',
      // Among masters, the same shortcut copies their public keys.
      shortcut:
        items.every((item) => item.kind === 'loose') || items.length === 1 ? 'Mod+Shift+C' : undefined,
      run: async () => copyText(await call('exchange.sshLines', { keys: keys.map(addressOf) }), what),
    }
  );
}

function move(items: KeyItem[]): Action | false {
  return (
    items.length > 0 && {
      label: 'Move to…',
      icon: FolderInput,
      primary: true,
      shortcut: 'Mod+Shift+M',
      run: () => openDialog(<MoveDialog items={items} />),
    }
  );
}

function deletion(items: KeyItem[], label: string, shortcut?: string): Action | false {
  return items.length > 0 && { label, icon: Trash2, group: 'danger', shortcut, run: () => remove(items) };
}

function forKey(item: KeyItem): Actions {
  const { subkey, master } = item;
  const movable = subkey.loose ? [item] : [];
  const isSigner = master?.secret === 'present' && !subkey.revoked;
  return [
    move(movable),
    (subkey.loose || isSigner) && {
      label: subkey.loose ? 'Edit tag and comment…' : 'Edit tag…',
      icon: Tag,
      shortcut: 'F2',
      run: () => openDialog(<TagDialog item={item} />),
    },
    subkey.loose &&
      subkey.secret === 'present' && {
        label: subkey.unprotected ? 'Protect with a passphrase…' : 'Change its passphrase…',
        icon: Lock,
        run: () => protect(item),
      },
    Boolean(subkey.loose ?? subkey.sshFingerprint) && {
      label: item.kind === 'loose' ? 'Export…' : 'Export as key file…',
      icon: Upload,
      group: 'share',
      primary: item.kind === 'loose',
      run: () => openDialog(<ExportKeyDialog item={item} />),
    },
    copySshKeys([item]),
    item.kind === 'loose'
      ? deletion(movable, 'Delete', 'Delete')
      : deletion(movable, 'Delete the merged loose key'),
  ];
}

function forGhost({ ghost: { userId, subkeys } }: GhostItem): Actions {
  const success = `Removed the ghost ${identityOf(userId).name}${subkeys.length > 0 ? '. Its keys are in Orphans' : ''}`;
  return [
    {
      label: 'Rename…',
      icon: Pencil,
      primary: true,
      shortcut: 'F2',
      run: () => openDialog(<GhostDialog userId={userId} />),
    },
    {
      label: 'Remove ghost',
      icon: Trash2,
      group: 'danger',
      shortcut: 'Delete',
      run: () => perform('loose.removeGhost', { userId }, { label: 'Removing the ghost', success }),
    },
  ];
}

function forMany(items: Item[]): Actions {
  const loose = items.filter((item) => item.kind === 'loose');
  return [
    move(items.filter(isMovable)),
    copySshKeys(items),
    deletion(loose, 'Delete loose keys', loose.length === items.length ? 'Delete' : undefined),
  ];
}

export const actions: ItemActions = {
  loose: forKey,
  subkey: forKey,
  ghost: forGhost,
  orphans: () => [{ ...newGhost, primary: true }],
  many: forMany,
};
