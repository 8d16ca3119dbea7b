import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { statSync } from 'node:fs';
import { delimiter, isAbsolute, join } from 'node:path';
import { text } from 'node:stream/consumers';

/** Where installers put gpg. An app that the desktop started often lacks these in its PATH. */
function usualFolders(): string[] {
  if (process.platform === 'darwin') return ['/opt/homebrew/bin', '/usr/local/bin', '/usr/local/MacGPG2/bin'];
  if (process.platform !== 'win32') return [];
  const roots = [process.env.ProgramFiles, process.env['ProgramFiles(x86)']];
  return roots.flatMap((root) => (root ? join(root, 'GnuPG', 'bin') : []));
}

export function findGpg(): string | null {
  const folders = [...(process.env.PATH ?? '').split(delimiter).filter(isAbsolute), ...usualFolders()];
  const names = process.platform === 'win32' ? ['gpg.exe'] : ['gpg2', 'gpg'];
  const isFile = (path: string): boolean => {
    try {
      return statSync(path).isFile();
    } catch {
      return false;
    }
  };
  return folders.flatMap((folder) => names.map((name) => join(folder, name))).find(isFile) ?? null;
}

export interface GpgOutcome {
  isSuccess: boolean;
  output: string;
  /** The lines that gpg wrote for people. */
  messages: string[];
}

/** Keys go through a pipe, never through a file or the command line. */
export async function runGpg(
  program: string,
  args: readonly string[],
  input: Buffer | string,
  signal: AbortSignal,
): Promise<GpgOutcome> {
  const child = spawn(program, args, { signal, windowsHide: true });
  // gpg may stop reading early; its exit code tells why.
  child.stdin.on('error', () => undefined).end(input);
  const [[code], output, errors] = await Promise.all([
    once(child, 'close'),
    text(child.stdout),
    text(child.stderr),
  ]);
  return { isSuccess: code === 0, output, messages: errors.split(/\r?\n/).filter(Boolean) };
}
