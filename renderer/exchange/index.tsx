import { FileKey, RefreshCw, SquareTerminal } from 'lucide-react';
import { lazy } from 'react';
import { call, openDialog } from '../app';
import type { Feature } from '../feature';
import { ImportDialog } from './ImportDialog';
import { chooseFilesToImport, importKeyrings } from './importing';

function importSsh(): Promise<unknown> {
  return openDialog(
    <ImportDialog
      source="~/.ssh"
      preview={(options) => call('exchange.previewSsh', {}, options)}
      commit={(options) => call('exchange.importSsh', {}, options)}
    />,
  );
}

export const exchange: Feature = {
  views: [
    {
      name: 'sync',
      label: 'Sync',
      icon: RefreshCw,
      component: lazy(async () => ({ default: (await import('./SyncView')).SyncView })),
    },
  ],
  commands: { import: chooseFilesToImport, 'import-ssh': importSsh },
  importMenu: [
    { label: 'From a file…', icon: FileKey, run: chooseFilesToImport },
    { label: 'From ~/.ssh…', icon: SquareTerminal, run: importSsh },
  ],
  firstRun: [
    {
      label: 'Import a file',
      description: 'OpenPGP keys, a whole keyring, or SSH and PEM keys.',
      icon: FileKey,
      run: chooseFilesToImport,
    },
    {
      label: 'Import from ~/.ssh',
      description: 'Your SSH keys, in the same tree as OpenPGP keys.',
      icon: SquareTerminal,
      run: importSsh,
    },
  ],
  drop: { keyring: importKeyrings, 'key-file': importKeyrings },
};
