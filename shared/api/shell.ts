import * as z from 'zod';
import { type FileHandle, fileId, nothing, shortText, takes } from './call';

export interface RuntimeInfo {
  appVersion: string;
  electronVersion: string;
  /** True on the fallback runtime, which is meant for trying out and testing. */
  outdated: boolean;
  platform: string;
}

export type ViewName =
  'all' | 'mine' | 'loose' | 'attention' | 'files' | 'notepad' | 'sync' | 'agent' | 'settings';

/** What a native menu item or the tray asks the window to do. */
export type Command =
  | `view:${ViewName}`
  | 'new-key'
  | 'import'
  | 'import-gnupg'
  | 'import-ssh'
  | 'look-up'
  | 'encrypt-files'
  | 'open-files'
  | 'back-up'
  | 'restore'
  | 'doctor'
  | 'find'
  | 'undo';

/** Requests for the desktop. They work even where the keyring cannot be opened. */
export const shellApi = {
  'shell.runtime': takes(nothing).returns<RuntimeInfo>(),
  /** Empty where the user cancels. */
  'shell.chooseFiles': takes(
    z.strictObject({ title: shortText, kind: z.enum(['file', 'files', 'folder']) }),
  ).returns<FileHandle[]>(),
  /** The dialog itself confirms an overwrite. null where the user cancels. */
  'shell.chooseSaveFile': takes(
    z.strictObject({ title: shortText, name: shortText, beside: fileId.optional() }),
  ).returns<FileHandle | null>(),
  'shell.showInFolder': takes(z.strictObject({ file: fileId })).returns<void>(),
  'shell.copyText': takes(z.strictObject({ text: z.string().max(64 * 1024 * 1024) })).returns<void>(),
  /** Files and commands that came from a launch, a menu or the tray since the last call. */
  'shell.takePending': takes(nothing).returns<{ files: FileHandle[]; commands: Command[] }>(),
};

export interface ShellEvents {
  'shell.pending': null;
}
