import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { KeygroveError } from '../../../../shared/errors';
import { findProgram } from '../../desktop/programs';

const TIME_LIMIT_MS = 10_000;

export async function gpgconf(...args: string[]): Promise<string> {
  const program = findProgram('gpgconf');
  if (!program) throw new KeygroveError('not-found', 'GnuPG is not installed: gpgconf is not on the PATH.');
  try {
    return (await promisify(execFile)(program, args, { timeout: TIME_LIMIT_MS })).stdout;
  } catch (error) {
    throw new KeygroveError(
      'io',
      `gpgconf ${args.join(' ')} failed. ${(error as { stderr?: string }).stderr ?? ''}`.trim(),
    );
  }
}

/** GnuPG's home, and where gpg looks for its agent, which is under /run/user on many systems. */
export async function gnupgPlaces(home?: string): Promise<{ home: string; socket: string }> {
  const listing = await gpgconf(...(home ? ['--homedir', home] : []), '--list-dirs');
  const place = (name: string): string => {
    const value = new RegExp(`^${name}:(.*?)\r?$`, 'm').exec(listing)?.[1];
    if (value)
      return value.replace(/%([0-7][\da-f])/gi, (_, hex: string) => String.fromCharCode(parseInt(hex, 16)));
    throw new KeygroveError('unsupported', `gpgconf names no ${name}.`, 'GnuPG 2.2 or later is needed.');
  };
  return { home: place('homedir'), socket: place('agent-socket') };
}
