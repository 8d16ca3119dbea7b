/** What most dialogs do on submit: make one change that can be undone, or write one file. */
import type { Undoable } from '../../shared/activity';
import type { CallName } from '../../shared/api';
import type { FileHandle } from '../../shared/api/call';
import { call, type CallArgs } from './call';
import type { Work } from './tasks';
import { toast } from './toasts';

/** One call, then a toast with Undo. */
export function undoable<Name extends CallName>(
  name: Name,
  args: CallArgs<Name>,
  message: string,
  detail?: string,
): Work<void> {
  return async (options) => {
    const { undoToken } = (await call(name, args, options)) as Undoable;
    toast(message, { undoToken, detail });
  };
}

/** Asks where to save, then writes there. False where the user cancels, which keeps a dialog open. */
export async function saveAs<Written>(
  title: string,
  name: string,
  write: (file: FileHandle) => Promise<Written>,
  describe = (file: FileHandle, _written: Written): string => `Saved ${file.name}`,
): Promise<boolean> {
  const file = await call('shell.chooseSaveFile', { title, name });
  if (!file) return false;
  toast(describe(file, await write(file)), {
    action: { label: 'Show in folder', run: () => call('shell.showInFolder', { file: file.id }) },
  });
  return true;
}

export async function chooseFile(
  title: string,
  kind: 'file' | 'folder' = 'file',
): Promise<FileHandle | undefined> {
  return (await call('shell.chooseFiles', { title, kind }))[0];
}

export function idsOf(files: readonly FileHandle[]): string[] {
  return files.map(({ id }) => id);
}
