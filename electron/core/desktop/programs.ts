import { statSync } from 'node:fs';
import { delimiter, isAbsolute, join } from 'node:path';

/** Where installers put GnuPG. An app that the desktop started often lacks these in its PATH. */
function usualFolders(): string[] {
  if (process.platform === 'darwin') return ['/opt/homebrew/bin', '/usr/local/bin', '/usr/local/MacGPG2/bin'];
  if (process.platform !== 'win32') return [];
  const roots = [process.env.ProgramFiles, process.env['ProgramFiles(x86)']];
  return roots.flatMap((root) => (root ? join(root, 'GnuPG', 'bin') : []));
}

function isFile(path: string): boolean {
  try {
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

/** The path of the first program that has one of these names. */
export function findProgram(...names: string[]): string | null {
  const folders = [...(process.env.PATH ?? '').split(delimiter).filter(isAbsolute), ...usualFolders()];
  const files = names.map((name) => (process.platform === 'win32' ? `${name}.exe` : name));
  return folders.flatMap((folder) => files.map((file) => join(folder, file))).find(isFile) ?? null;
}
