import { RefreshCw } from 'lucide-react';
import type { ReactNode } from 'react';
import { attempt, useQuery } from '../app';
import { Button, DetailsSection, Fact, Facts, formatDate, formatDateTime } from '../design';
import type { Item } from '../feature';
import { describeOrigin } from './describe';
import { openRefresh } from './open';

export default function OriginSection({ item }: { item: Item }): ReactNode {
  const fingerprint = item.kind === 'master' ? item.master.fingerprint : null;
  const { value: history } = useQuery('network.history', fingerprint ? { fingerprint } : null);
  if (!fingerprint || !history) return null;
  const { origin, refreshed, checked } = history;
  return (
    <DetailsSection
      title="Origin"
      actions={
        <Button
          size="small"
          variant="ghost"
          icon={RefreshCw}
          onPress={() => attempt(() => openRefresh([fingerprint]))}
        >
          Refresh
        </Button>
      }
    >
      <Facts>
        {origin && <Fact label="From">{describeOrigin(origin)}</Fact>}
        {origin && <Fact label="Added">{formatDate(origin.added)}</Fact>}
        <Fact label="Refreshed">{refreshed ? formatDateTime(refreshed) : 'Never'}</Fact>
        {checked && checked !== refreshed && <Fact label="Not found">{formatDateTime(checked)}</Fact>}
      </Facts>
    </DetailsSection>
  );
}
