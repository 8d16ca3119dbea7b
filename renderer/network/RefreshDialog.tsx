import { RefreshCw, ShieldX } from 'lucide-react';
import { type ReactNode, useEffect, useState } from 'react';
import type { RefreshEntry } from '../../shared/api/network';
import { plural, visible } from '../../shared/text';
import { call, identityOf, useCloseDialog, useTask } from '../app';
import {
  Button,
  Callout,
  Dialog,
  FailureCallout,
  formatCount,
  List,
  ListRow,
  TaskProgress,
  UserIdText,
  visibleLines,
} from '../design';
import '../exchange/import.css';
import './network.css';

const OUTCOMES = { updated: 'Updated', unchanged: 'Unchanged', 'not-found': 'Not found', failed: 'Failed' };
const MOST_CAUSES = 5;

function Failures({ entries }: { entries: RefreshEntry[] }): ReactNode {
  const byCause = new Map<string, string[]>();
  for (const { userId, failures } of entries)
    for (const cause of failures)
      byCause.set(cause, [...(byCause.get(cause) ?? []), identityOf(userId).name]);
  if (byCause.size === 0) return null;
  const lines = [...byCause].map(
    ([cause, names]) => `${names.length > 3 ? `${names.length} keys` : names.join(', ')}: ${cause}`,
  );
  const more = lines.length > MOST_CAUSES ? [`And ${lines.length - MOST_CAUSES} more.`] : [];
  return (
    <Callout tone="warning" title="Not every server could be asked">
      {visibleLines([...lines.slice(0, MOST_CAUSES), ...more].join('\n'))}
    </Callout>
  );
}

function Report({ entries }: { entries: RefreshEntry[] }): ReactNode {
  const changed = entries
    .filter(({ news }) => news.length > 0)
    .sort((a, b) => Number(b.revocation) - Number(a.revocation));
  return (
    <>
      <ul className="import-counts" aria-label="Counts">
        {Object.entries(OUTCOMES).map(([wanted, label]) => {
          const count = entries.filter(({ outcome }) => outcome === wanted).length;
          return (
            <li key={label} className={count === 0 ? 'muted' : undefined}>
              <strong>{formatCount(count)}</strong> <span className="muted small">{label}</span>
            </li>
          );
        })}
      </ul>
      <Failures entries={entries} />
      {changed.length > 0 && (
        <List aria-label="Changes">
          {changed.map(({ fingerprint, userId, news, revocation }) => (
            <ListRow
              key={fingerprint}
              icon={revocation ? ShieldX : RefreshCw}
              tone={revocation ? 'danger' : 'success'}
              title={<UserIdText text={userId} />}
              description={
                <ul className="network-lines selectable">
                  {news.map((line, index) => (
                    <li key={index}>{visible(line)}</li>
                  ))}
                </ul>
              }
            />
          ))}
        </List>
      )}
    </>
  );
}

function titleOf(entries: RefreshEntry[]): string {
  const checked = entries.filter(({ outcome }) => outcome !== 'failed').length;
  if (checked === entries.length) return `Checked ${plural(checked, 'key')}`;
  return checked > 0 ? `Checked ${checked} of ${plural(entries.length, 'key')}` : 'No key could be checked';
}

export default function RefreshDialog({ fingerprints }: { fingerprints: string[] | null }): ReactNode {
  const close = useCloseDialog();
  const { run, progress, failure } = useTask();
  const [entries, setEntries] = useState<RefreshEntry[]>();
  useEffect(() => {
    void run(async (options) => setEntries(await call('network.refresh', { fingerprints }, options)));
  }, [run, fingerprints]);
  const isRunning = !entries && !failure;
  return (
    <Dialog
      title={entries ? titleOf(entries) : 'Refreshing keys'}
      description="For revocations, new expiry dates and new subkeys."
      status={
        isRunning ? (
          <TaskProgress label="Asking the keyserver" progress={progress} />
        ) : (
          <FailureCallout failure={failure} />
        )
      }
      footer={
        <Button autoFocus variant={isRunning ? 'secondary' : 'primary'} onPress={close}>
          {isRunning ? 'Stop' : 'Done'}
        </Button>
      }
    >
      {entries && <Report entries={entries} />}
    </Dialog>
  );
}
