import { dirname, join } from 'node:path';
import { app, type BrowserWindow, dialog, type OpenDialogOptions } from 'electron';
import type { Desktop } from '../engine/messages';

const PROPERTIES: Record<'file' | 'files' | 'folder', OpenDialogOptions['properties']> = {
  file: ['openFile'],
  files: ['openFile', 'multiSelections'],
  folder: ['openDirectory', 'createDirectory'],
};

/** Native dialogs that start in the folder last used, which Electron itself forgets from version 43. */
export function fileDialogs(
  parent: () => BrowserWindow | undefined,
): Pick<Desktop, 'chooseFiles' | 'chooseSaveFile'> {
  let lastFolder: string | undefined;
  const startFolder = (): string => lastFolder ?? app.getPath('home');
  return {
    async chooseFiles(title, kind) {
      const options = { title, defaultPath: startFolder(), properties: PROPERTIES[kind] };
      const window = parent();
      const chosen = await (window ? dialog.showOpenDialog(window, options) : dialog.showOpenDialog(options));
      const [first] = chosen.filePaths;
      if (chosen.canceled || !first) return [];
      lastFolder = dirname(first);
      return chosen.filePaths;
    },
    async chooseSaveFile(title, name, folder) {
      const options: Electron.SaveDialogOptions = {
        title,
        defaultPath: join(folder ?? startFolder(), name),
        properties: ['showOverwriteConfirmation', 'createDirectory'],
      };
      const window = parent();
      const chosen = await (window ? dialog.showSaveDialog(window, options) : dialog.showSaveDialog(options));
      if (chosen.canceled || !chosen.filePath) return null;
      lastFolder = dirname(chosen.filePath);
      return chosen.filePath;
    },
  };
}
