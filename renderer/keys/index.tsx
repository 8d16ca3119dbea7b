import { ArchiveRestore, Plus, ScrollText, Trash2 } from 'lucide-react';
import { lazy } from 'react';
import { openSettings } from '../app';
import type { Feature } from '../feature';
import { keyActions } from './actions';
import { open, openCreateKeyDialog } from './open';

function restoreHome(): Promise<void> {
  return open('RestoreHomeDialog');
}

export const keys: Feature = {
  commands: {
    'new-key': openCreateKeyDialog,
    'back-up': () => open('BackupHomeDialog'),
    restore: restoreHome,
  },
  toolbar: (view) => [
    view !== 'loose' && { label: 'New key', icon: Plus, primary: true, run: openCreateKeyDialog },
    { label: 'Trash', icon: Trash2, run: () => openSettings('backup') },
  ],
  importMenu: [
    { label: 'Paper backup…', icon: ScrollText, group: 'share', run: () => open('ImportPaperDialog') },
    { label: 'Keygrove backup…', icon: ArchiveRestore, group: 'share', run: restoreHome },
  ],
  firstRun: [
    {
      label: 'Create a key',
      description: 'Your own key, to sign with and to receive encrypted files.',
      icon: Plus,
      primary: true,
      run: openCreateKeyDialog,
    },
    {
      label: 'Restore a backup',
      description: 'Everything from a Keygrove backup, as on a new computer.',
      icon: ArchiveRestore,
      group: 'share',
      run: restoreHome,
    },
  ],
  actions: keyActions,
  Details: lazy(() => import('./KeySections')),
  settings: [{ id: 'backup', label: 'Backup and trash', component: lazy(() => import('./BackupSettings')) }],
};
