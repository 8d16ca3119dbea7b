import type { FileHandle } from '../../shared/api/call';
import type { ClassifiedFile } from '../../shared/api/files';
import type { Master } from '../../shared/tree';
import type { DropHandler } from '../feature';
import { call } from './call';
import { contributions } from './registry';
import { runTask } from './tasks';
import { showError, toast } from './toasts';

/** Hands files to the features by what they hold, as a drop does. */
export async function openFiles(handles: FileHandle[], master: Master | null = null): Promise<void> {
  if (handles.length === 0) return;
  const ids = handles.map(({ id }) => id);
  const classified = await runTask('Reading files', (options) =>
    call('files.classify', { files: ids }, options),
  );
  if (!classified.ok) return;

  const batches = new Map<DropHandler, ClassifiedFile[]>();
  for (const file of classified.value) {
    const handler = contributions('drop').find((handlers) => handlers[file.kind])?.[file.kind];
    if (handler) batches.set(handler, [...(batches.get(handler) ?? []), file]);
    else toast(`Keygrove cannot open ${file.name}`, { tone: 'warning' });
  }
  for (const [handler, files] of batches) {
    try {
      await handler(files, { master });
    } catch (error) {
      showError(error);
    }
  }
}
