import { KeyRound } from 'lucide-react';
import { type ReactNode, useMemo } from 'react';
import type { ImportEntry, ImportReport } from '../../shared/api/exchange';
import { plural, visible } from '../../shared/text';
import { DifferingSecrets } from '../backup/DifferingSecrets';
import { Badge, Callout, formatCount, LifeBadge, shortFingerprint, UserIdText, VirtualList } from '../design';
import './import.css';

const STATUSES = ['new', 'updated', 'unchanged'] as const;
const LABELS = { new: 'New', updated: 'Updated', unchanged: 'Unchanged' };
const MOST_MESSAGES = 50;

function Entry({ entry }: { entry: ImportEntry }): ReactNode {
  const { status, changes } = entry;
  return (
    <>
      <span className="key-label-lines">
        <UserIdText text={entry.userId || undefined} />
        <span className="key-label-second">
          {entry.fingerprint && (
            <span className="short-fingerprint">{shortFingerprint(entry.fingerprint)}</span>
          )}
          <span className="truncate">
            {entry.algorithm}
            {changes.length > 0 && ` · ${changes.join(', ')}`}
          </span>
        </span>
      </span>
      {entry.newSecret && <Badge icon={KeyRound}>Secret</Badge>}
      <LifeBadge of={entry} />
      <Badge tone={status === 'unchanged' ? 'neutral' : 'success'}>{LABELS[status]}</Badge>
    </>
  );
}

function Messages({ messages }: { messages: string[] }): ReactNode {
  return (
    <ul className="import-messages">
      {messages.slice(0, MOST_MESSAGES).map((message, index) => (
        <li key={index}>{visible(message)}</li>
      ))}
      {messages.length > MOST_MESSAGES && <li>And {formatCount(messages.length - MOST_MESSAGES)} more.</li>}
    </ul>
  );
}

/** What an import would bring or has brought: counts, each key, and what was left out. */
export function ImportSummary({ report }: { report: ImportReport }): ReactNode {
  const { entries, differing = [] } = report;
  const isOther = (line: string): boolean => !differing.some(({ message }) => line.includes(message));
  const [skipped, notes] = [report.skipped.filter(isOther), report.notes.filter(isOther)];
  const byStatus = useMemo(
    () => STATUSES.map((status) => entries.filter((entry) => entry.status === status)),
    [entries],
  );
  const counts = [
    ...STATUSES.map((status, index) => ({ label: LABELS[status], count: byStatus[index]?.length ?? 0 })),
    { label: 'Secret keys', count: entries.filter((entry) => entry.newSecret).length },
  ];
  return (
    <>
      <ul className="import-counts" aria-label="Counts">
        {counts.map(({ label, count }) => (
          <li key={label} className={count === 0 ? 'muted' : undefined}>
            <strong>{formatCount(count)}</strong> <span className="muted small">{label}</span>
          </li>
        ))}
      </ul>
      <DifferingSecrets differing={differing} />
      {skipped.length > 0 && (
        <Callout tone="warning" title={`${plural(skipped.length, 'item')} left out`}>
          <Messages messages={skipped} />
        </Callout>
      )}
      {entries.length > 0 && (
        <VirtualList aria-label="Keys" entries={byStatus.flat()} rowHeight={46} maxRows={5.5}>
          {(entry) => <Entry entry={entry} />}
        </VirtualList>
      )}
      {notes.length > 0 && (
        <Callout>
          <Messages messages={notes} />
        </Callout>
      )}
    </>
  );
}
