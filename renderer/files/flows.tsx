import type { FileHandle } from '../../shared/api/call';
import type { FileJob } from '../../shared/api/files';
import { visible } from '../../shared/text';
import { call, idsOf, navigate, openDialog } from '../app';
import { open } from '../backup/open';
import type { DropHandler } from '../feature';
import { EncryptFilesDialog, InspectDialog, SignFilesDialog } from './dialogs';

export async function encryptFiles(files: FileHandle[], recipients: string[] = []): Promise<void> {
  if (files.length > 0) await openDialog(<EncryptFilesDialog files={files} recipients={recipients} />);
}

export async function signFiles(files: FileHandle[]): Promise<void> {
  if (files.length > 0) await openDialog(<SignFilesDialog files={files} />);
}

export async function inspectFile({ id, name }: FileHandle): Promise<void> {
  await openDialog(<InspectDialog name={visible(name)} source={{ file: id }} />);
}

export function offerRestore({ id, file }: FileJob): Promise<void> {
  return open('RestoreHomeDialog', {
    given: { name: file.name, restore: (options) => call('files.restore', { job: id }, options) },
  });
}

export async function chooseAndEncrypt(kind: 'files' | 'folder', recipients: string[] = []): Promise<void> {
  const title = kind === 'folder' ? 'Encrypt a folder' : 'Encrypt or sign';
  await encryptFiles(await call('shell.chooseFiles', { title, kind }), recipients);
}

/** On a key's row, a plain file is encrypted even where a signature lies beside it. */
export const handleDrop: DropHandler = async (files, { master }) => {
  const opened = master ? files.filter(({ kind }) => kind !== 'other') : files;
  const others = opened.length > 0 ? await call('files.open', { files: idsOf(opened) }) : [];
  if (others.length < opened.length) navigate('files');
  const plain = files.filter((file) => !opened.includes(file) || others.includes(file.id));
  await encryptFiles(plain, master ? [master.fingerprint] : []);
};
