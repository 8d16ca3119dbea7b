import { Lock, LockOpen, Timer } from 'lucide-react';
import type { ReactNode } from 'react';
import type { UnlockedSecret } from '../../shared/api/agent';
import { visible } from '../../shared/text';
import { perform, useNow } from '../app';
import { Button, formatDateTime, List, ListRow, Section, shortFingerprint } from '../design';
import { formatCountdown } from './durations';

function UnlockedRow({ secret, now }: { secret: UnlockedSecret; now: number }): ReactNode {
  const { id, kind, fingerprint, algorithm, until, latest } = secret;
  const label = visible(secret.label);
  const isTemporary = kind === 'temporary';
  const verb = isTemporary ? 'Remove' : 'Lock';
  const facts = [
    fingerprint && `${algorithm} ${shortFingerprint(fingerprint)}`,
    isTemporary ? 'from ssh-add, in memory only' : `until ${formatDateTime(latest)} at the latest`,
  ];
  return (
    <ListRow
      icon={isTemporary ? Timer : LockOpen}
      tone="warning"
      title={label}
      description={facts.filter(Boolean).join(' · ')}
      actions={
        <>
          <span className="agent-countdown" role="timer">
            {formatCountdown(until, now)} left
          </span>
          <Button
            size="small"
            aria-label={`${verb} ${label}`}
            onPress={() => void perform('agent.forget', { id }, { label: 'Locking' })}
          >
            {verb}
          </Button>
        </>
      }
    />
  );
}

export function UnlockedKeys({ unlocked }: { unlocked: UnlockedSecret[] }): ReactNode {
  const now = useNow(1000);
  return (
    <Section title="Unlocked now">
      <List aria-label="Unlocked now">
        {unlocked.map((secret) => (
          <UnlockedRow key={secret.id} secret={secret} now={now} />
        ))}
        {unlocked.length === 0 && (
          <ListRow
            icon={Lock}
            tone="success"
            title="No passphrase is remembered"
            description="A key unlocks when a program needs it and you enter its passphrase."
          />
        )}
      </List>
    </Section>
  );
}
