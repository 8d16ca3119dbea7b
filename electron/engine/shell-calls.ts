import { basename, dirname, isAbsolute } from 'node:path';
import * as z from 'zod';
import type { api } from '../../shared/api';
import type { FileHandle } from '../../shared/api/call';
import type { shellApi } from '../../shared/api/shell';
import { KeygroveError } from '../../shared/errors';
import type { Grants, Handlers } from './feature';
import type { Desktop } from './messages';

type ShellHandlers = Handlers<typeof shellApi & Pick<typeof api, 'keyring.takeNotices' | 'doctor.examine'>>;
type WithoutContext<Of extends ShellHandlers> = {
  [Name in keyof ShellHandlers]: (args: Parameters<Of[Name]>[0]) => ReturnType<Of[Name]>;
};

/** The calls that need no keyring, and so work even where it cannot be opened. */
export function shellCalls(desktop: Desktop, grants: Grants, home: string): WithoutContext<ShellHandlers> {
  return {
    'shell.runtime': () => desktop.runtime(),
    'shell.chooseFiles': async ({ title, kind }) => {
      const paths = await desktop.chooseFiles(title, kind);
      return paths.map((path) => grants.grant(path, kind === 'folder' ? 'write' : 'read'));
    },
    'shell.chooseSaveFile': async ({ title, name, beside }) => {
      const folder = beside === undefined ? null : dirname(grants.path(beside, 'read'));
      const path = await desktop.chooseSaveFile(title, basename(name), folder);
      return path === null ? null : grants.grant(path, 'write');
    },
    'shell.showInFolder': ({ file }) => desktop.showInFolder(grants.path(file, 'read')),
    'shell.copyText': ({ text }) => desktop.copyText(text),
    'shell.takePending': async () => {
      const { files, commands } = await desktop.takePending();
      return { files: files.map((path) => grants.grant(path, 'read')), commands };
    },
    'keyring.takeNotices': () => desktop.takeNotices(),
    'doctor.examine': async () => (await import('../core/doctor/examine')).examine(home),
  };
}

/** `paths` come from the preload, which reads them from the operating system's own `File` objects. */
export function adoptDrop(paths: unknown, grants: Grants): FileHandle[] {
  const parsed = z.array(z.string().refine(isAbsolute)).safeParse(paths);
  if (!parsed.success) {
    throw new KeygroveError(
      'invalid-argument',
      'What was dropped is not a file on this computer.',
      'Save it to a folder first, and drop it from there.',
    );
  }
  return parsed.data.map((path) => grants.grant(path, 'read'));
}
