import type { Findings, KeyHistory, PublishPlan, RefreshEntry } from '../../../shared/api/network';
import { plural } from '../../../shared/text';
import { treeLines } from '../keyring/print-tree';
import { EXIT_FAILURE, printJson, printLines, tell } from '../terminal/output';

const STATUSES = { new: 'new', updated: 'updates your copy', unchanged: 'same as your copy' };

/** Keys from the network as `show` would draw them once imported. */
export function printFindings({ keys, skipped, notes }: Findings, json: boolean): void {
  if (json) printJson({ keys });
  for (const key of json ? [] : keys) {
    const { origin, status, changes } = key;
    printLines([
      ...treeLines({ workingKey: null, masters: [key], ghosts: [], orphans: [] }),
      `    from ${origin.kind} ${origin.source}: ${[STATUSES[status], ...changes].join(', ')}`,
    ]);
  }
  for (const note of notes) tell(note);
  for (const problem of skipped) tell(`skipped: ${problem}`);
  if (skipped.length > 0) process.exitCode = EXIT_FAILURE;
}

/** News goes to standard output. A cause that many keys share is told once. */
export function printRefresh(entries: RefreshEntry[], json: boolean): void {
  if (json) printJson({ keys: entries });
  const byCause = new Map<string, string[]>();
  for (const { fingerprint, userId, news, failures } of entries) {
    if (!json && news.length > 0)
      printLines([`${fingerprint} ${userId}`, ...news.map((line) => `    ${line}`)]);
    for (const cause of failures) byCause.set(cause, [...(byCause.get(cause) ?? []), fingerprint]);
  }
  for (const [cause, keys] of byCause)
    tell(`${keys.length > 3 ? `${keys.length} keys` : keys.join(', ')}: ${cause}`);
  const count = (wanted: string): string =>
    `${entries.filter(({ outcome }) => outcome === wanted).length} ${wanted.replace('-', ' ')}`;
  tell(
    `${plural(entries.length, 'key')}: ${['updated', 'unchanged', 'not-found', 'failed'].map(count).join(', ')}.`,
  );
  if (entries.some(({ outcome }) => outcome === 'failed')) process.exitCode = EXIT_FAILURE;
}

export function publishQuestion({ keyserver, verifies, keys }: PublishPlan, verify: boolean): string {
  const lines = keys.flatMap(({ fingerprint, userIds, photos, own }) => [
    `  ${fingerprint}${own ? '' : ' (not your key)'}`,
    ...[...userIds, ...(photos > 0 ? [plural(photos, 'photo')] : [])].map(
      (text) => `    ${text.replaceAll('\n', '\\x0a')}`,
    ),
  ]);
  const mails = verifies && verify && keys.some(({ own }) => own);
  return [
    'Anyone will be able to fetch what follows, and it cannot be taken back.',
    ...lines,
    ...(mails ? ['The server will mail a confirmation link to each address on your own keys.'] : []),
    `Publish ${plural(keys.length, 'key')} on ${keyserver}?`,
  ].join('\n');
}

export function historyLines({ origin, refreshed, checked }: KeyHistory): string[] {
  return [
    `    origin: ${origin ? `${origin.kind} ${origin.source}, ${origin.added}` : 'not recorded'}`,
    `    refreshed: ${refreshed ?? 'never'}${checked && checked !== refreshed ? ` (not found at ${checked})` : ''}`,
  ];
}
