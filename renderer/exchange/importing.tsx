import type { FileHandle } from '../../shared/api/call';
import { plural, visible } from '../../shared/text';
import { call } from '../app/call';
import { openFiles } from '../app/open-files';
import { openDialog } from '../app/overlays';
import { ImportDialog } from './ImportDialog';

/** Previews OpenPGP keyring files, and imports them when the user agrees. */
export async function importKeyrings(handles: FileHandle[]): Promise<void> {
  const files = handles.map(({ id }) => id);
  const [first] = handles;
  await openDialog(
    <ImportDialog
      source={first && handles.length === 1 ? visible(first.name) : plural(handles.length, 'file')}
      preview={(options) => call('exchange.previewImport', { files }, options)}
      commit={(options) => call('exchange.import', { files }, options)}
    />,
  );
}

export async function chooseFilesToImport(): Promise<void> {
  await openFiles(await call('shell.chooseFiles', { title: 'Import keys', kind: 'files' }));
}
