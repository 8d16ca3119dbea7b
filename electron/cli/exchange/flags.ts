import { existsSync } from 'node:fs';
import { homedir } from 'node:os';
import type { SyncOutcome } from '../../../shared/api/exchange';
import { KeygroveError } from '../../../shared/errors';
import type { RenderOptions } from '../../core/exchange/render-key';
import { parseTarget, type Target } from '../../core/exchange/spec';
import type { Context } from '../../core/secrets/context';
import { choosePinentry } from '../session/choose-pinentry';
import type { Session } from '../session/session';
import { EXIT_FAILURE, tell } from '../terminal/output';

export interface ExchangeFlags extends Omit<RenderOptions, 'secret'> {
  dryRun?: boolean;
  keyPassphraseFile?: string;
}

/** With `--key-passphrase-file`, that file answers every question that is not about a master or its subkeys. */
export async function contextFor(
  { context, options }: Session,
  { keyPassphraseFile }: ExchangeFlags,
): Promise<Context> {
  if (keyPassphraseFile === undefined) return context;
  const { keyring, pinentry } = context;
  const forKeys = await choosePinentry({ ...options, passphraseFile: keyPassphraseFile });
  const ask: Context['pinentry']['ask'] = (prompt, signal) => {
    const isMasters = [...keyring.snapshot.secrets.values()].some((keys) =>
      keys.has(prompt.key?.fingerprint ?? ''),
    );
    return (prompt.kind === 'passphrase' && !isMasters ? forKeys : pinentry).ask(prompt, signal);
  };
  return { ...context, pinentry: { unattended: pinentry.unattended, ask } };
}

/** null for a plain FILE or KEY. A file that exists is never taken for SPEC=file. */
export function readTarget(word: string): Target | null {
  const target = existsSync(word) ? null : parseTarget(word);
  // The shell leaves a "~" after "=" alone.
  return target && { ...target, path: target.path.replace(/^~(?=[\\/])/, () => homedir()) };
}

export function refuse(word: string, cause: string, hint: string): never {
  throw new KeygroveError('invalid-argument', `"${word}": ${cause}`, hint);
}

const DIRECTIONS = {
  'to-keyring': ['imported', 'would import'],
  'to-file': ['wrote', 'would write'],
  unknown: ['unknown', 'unknown'],
};

/** A file with a problem makes the run fail; the other files have been served. */
export function printOutcomes(
  outcomes: readonly SyncOutcome[],
  { dryRun }: Pick<ExchangeFlags, 'dryRun'> = {},
): void {
  for (const { path, changes, problems, notes = [] } of outcomes) {
    for (const { direction, text } of changes)
      tell(`${path}: ${DIRECTIONS[direction][dryRun ? 1 : 0]}: ${text}`);
    for (const problem of problems) tell(problem.includes(path) ? problem : `${path}: ${problem}`);
    const differs = notes.some(({ level }) => level === 'warning');
    if (changes.length + problems.length === 0 && !differs) tell(`${path}: up to date.`);
    for (const { level, message } of notes)
      tell(`${level === 'warning' ? 'warning: ' : ''}${path}: ${message}`);
    if (problems.length > 0) process.exitCode = EXIT_FAILURE;
  }
}
