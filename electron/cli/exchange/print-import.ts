import type { DifferingSecret, ImportReport } from '../../../shared/api/exchange';
import { plural } from '../../../shared/text';
import { EXIT_FAILURE, tell } from '../terminal/output';

const MAX_LISTED = 20;

/** Says what an import did. One that skipped something makes the run fail, as in gpg. */
export function printImportReport({ entries, skipped, notes }: ImportReport): void {
  const changed = entries.filter(({ status }) => status !== 'unchanged');
  for (const { status, fingerprint, userId, changes, newSecret } of changed.length <= MAX_LISTED
    ? changed
    : []) {
    const what = status === 'new' ? (newSecret ? ' (with its secret)' : '') : ` (${changes.join(', ')})`;
    tell(`${status}: ${fingerprint} ${userId}${what}`);
  }
  for (const note of notes) tell(note);
  for (const problem of skipped) tell(`skipped: ${problem}`);
  const count = (wanted: string): string =>
    `${entries.filter(({ status }) => status === wanted).length} ${wanted}`;
  if (entries.length > 0)
    tell(`${plural(entries.length, 'key')}: ${['new', 'updated', 'unchanged'].map(count).join(', ')}.`);
  if (skipped.length > 0) process.exitCode = EXIT_FAILURE;
}

/** A secret that was not restored makes the run fail. */
export function printDiffering(differing: readonly DifferingSecret[]): void {
  for (const { message, hint } of differing) tell(`${message}\n${hint}`);
  if (differing.length > 0) process.exitCode = EXIT_FAILURE;
}
