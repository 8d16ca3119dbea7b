import { ArchiveRestore, ScrollText, Trash2 } from 'lucide-react';
import { lazy } from 'react';
import { openSettings } from '../app';
import type { Feature } from '../feature';
import { open } from './open';

function restoreHome(): Promise<void> {
  return open('RestoreHomeDialog');
}

export const backup: Feature = {
  commands: { 'back-up': () => open('BackupHomeDialog'), restore: restoreHome },
  toolbar: () => [{ label: 'Trash', icon: Trash2, run: () => openSettings('backup') }],
  importMenu: [
    { label: 'Paper backup…', icon: ScrollText, group: 'share', run: () => open('ImportPaperDialog') },
    { label: 'Keygrove backup…', icon: ArchiveRestore, group: 'share', run: restoreHome },
  ],
  firstRun: [
    {
      label: 'Restore a backup',
      description: 'Everything from a Keygrove backup, as on a new computer.',
      icon: ArchiveRestore,
      group: 'share',
      run: restoreHome,
    },
  ],
  settings: [{ id: 'backup', label: 'Backup and trash', component: lazy(() => import('./BackupSettings')) }],
};
