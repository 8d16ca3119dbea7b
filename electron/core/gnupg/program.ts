import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { text } from 'node:stream/consumers';
import { findProgram } from '../desktop/programs';

export function findGpg(): string | null {
  return findProgram('gpg2', 'gpg');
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
