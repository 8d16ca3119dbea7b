import { FolderInput, FolderOutput } from 'lucide-react';
import { lazy } from 'react';
import type { Master } from '../../shared/tree';
import { mastersOf, openDialog } from '../app';
import type { Action, Feature } from '../feature';

const ImportGnupgDialog = lazy(() => import('./ImportGnupgDialog'));
const SendToGnupgDialog = lazy(() => import('./SendToGnupgDialog'));

function openImport(): Promise<void> {
  return openDialog(<ImportGnupgDialog />);
}

function sendAction(masters: Master[]): Action | false {
  const run = (): Promise<void> => openDialog(<SendToGnupgDialog masters={masters} />);
  return masters.length > 0 && { label: 'Send to GnuPG…', icon: FolderOutput, group: 'share', run };
}

export const gnupg: Feature = {
  commands: { 'import-gnupg': openImport },
  importMenu: [{ label: 'From GnuPG…', icon: FolderInput, run: openImport }],
  firstRun: [
    {
      label: 'Import from GnuPG',
      description: 'Your keys, trust and settings. GnuPG stays as it is.',
      icon: FolderInput,
      run: openImport,
    },
  ],
  actions: {
    master: ({ master }) => [sendAction([master])],
    many: (items) => [sendAction(mastersOf(items))],
  },
};
