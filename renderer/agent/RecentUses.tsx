import { Ban, Check, History, TriangleAlert } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import type { KeyUse } from '../../shared/api/agent';
import { visible } from '../../shared/text';
import { perform } from '../app';
import { Badge, Button, formatDateTime, List, ListRow, Section, shortFingerprint } from '../design';

const FIRST_USES = 10;

const OUTCOMES = {
  allowed: { label: 'Allowed', icon: Check, tone: 'success' },
  denied: { label: 'Denied', icon: Ban, tone: 'warning' },
  failed: { label: 'Failed', icon: TriangleAlert, tone: 'danger' },
} as const;

function UseRow({ at, label, fingerprint, requester, purpose, outcome, count }: KeyUse): ReactNode {
  const { label: verdict, ...look } = OUTCOMES[outcome];
  return (
    <ListRow
      title={visible(purpose.charAt(0).toUpperCase() + purpose.slice(1))}
      description={visible(`${label} ${shortFingerprint(fingerprint)} · asked by ${requester}`)}
      actions={
        <>
          <Badge {...look}>{count > 1 ? `${verdict} ${count} times` : verdict}</Badge>
          <time className="agent-time muted small" dateTime={at}>
            {formatDateTime(at)}
          </time>
        </>
      }
    />
  );
}

export function RecentUses({ uses }: { uses: KeyUse[] }): ReactNode {
  const [showsAll, setShowsAll] = useState(false);
  return (
    <Section
      title="Recent uses"
      description="Kept in memory until Keygrove quits. Nothing that was signed or decrypted is recorded."
      actions={
        <Button
          size="small"
          variant="ghost"
          isDisabled={uses.length === 0}
          onPress={() => void perform('agent.clearLog', {}, { label: 'Clearing' })}
        >
          Clear
        </Button>
      }
    >
      <List aria-label="Recent uses">
        {uses.slice(0, showsAll ? undefined : FIRST_USES).map((use, index) => (
          <UseRow key={uses.length - index} {...use} />
        ))}
        {uses.length === 0 && (
          <ListRow
            icon={History}
            title="No key has been used yet"
            description="Each signature, login and decryption is listed here."
          />
        )}
      </List>
      {uses.length > FIRST_USES && (
        <Button variant="link" onPress={() => setShowsAll(!showsAll)}>
          {showsAll ? 'Show fewer' : `Show all ${uses.length}`}
        </Button>
      )}
    </Section>
  );
}
