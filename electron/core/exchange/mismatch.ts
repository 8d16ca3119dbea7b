/** A file that exists and holds more than an export asks for, or holds it otherwise. */
import { KeygroveError } from '../../../shared/errors';
import type { Context } from '../secrets/context';

const MOST_SHOWN = 5;

/** The user's answer to a mismatch. With neither, the export is refused. */
export interface MismatchChoice {
  /** Write the file anew, with nothing but what is asked. */
  replace?: boolean;
  /** Add what the file lacks, and leave the rest. */
  merge?: boolean;
}

function shorten(differences: readonly string[]): string[] {
  const more = differences.length - MOST_SHOWN;
  return [...differences.slice(0, MOST_SHOWN), ...(more > 0 ? [`And ${more} more such differences.`] : [])];
}

export class Mismatch extends KeygroveError {
  constructor(differences: readonly string[], { canMerge }: { canMerge: boolean }) {
    super(
      'conflict',
      [...shorten(differences), 'The file was left as it is.'].join('\n'),
      `Choose another file, or add --replace to write it anew${canMerge ? ', or --merge to only add to it' : ''}.`,
    );
  }
}

/** Each difference is a sentence about the file. Returns only where there is none, or the user accepts them. */
export function settleMismatch(
  { notify }: Pick<Context, 'notify'>,
  path: string,
  differences: readonly string[],
  { merge }: MismatchChoice,
): void {
  if (differences.length > 0 && !merge) throw new Mismatch(differences, { canMerge: true });
  for (const difference of shorten(differences))
    notify({ level: 'warning', message: `${path}: ${difference}` });
}

/** For a file's copy of a secret that is not the one which would be written. */
export function describeRival(owner: string, isClear: { inFile: boolean; wanted: boolean }): string {
  if (isClear.inFile === isClear.wanted) {
    const cause = isClear.inFile ? 'one of the two may be damaged' : 'it may be under another passphrase';
    return `It holds a copy of the secret of ${owner} that differs from the keyring's: ${cause}.`;
  }
  return isClear.inFile
    ? `It holds the secret of ${owner} without a passphrase, though the keyring's copy has one.`
    : `It holds the secret of ${owner} under a passphrase, though the keyring's copy has none.`;
}
