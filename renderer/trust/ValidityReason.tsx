import { CircleCheck, CircleDashed, CircleSlash } from 'lucide-react';
import type { ReactNode } from 'react';
import { visible } from '../../shared/text';
import type { Master, UserId } from '../../shared/tree';
import { useQuery } from '../app';
import { FailureCallout, List, ListRow, Stack, UserIdText } from '../design';

const MAX_SIGNERS = 5;

export function ValidityReason({ master, userId }: { master: Master; userId: UserId }): ReactNode {
  const { value: reason, failure } = useQuery('trust.explain', {
    fingerprint: master.fingerprint,
    userId: userId.text,
  });
  const signers = reason?.signers ?? [];
  return (
    <Stack>
      <h2>Validity: {userId.validity}</h2>
      <FailureCallout failure={failure} />
      {reason && <p className="selectable">{visible(reason.summary)}</p>}
      {signers.length > 0 && (
        <List plain aria-label="Signers">
          {signers.slice(0, MAX_SIGNERS).map(({ fingerprint, name, countsAs, note }) => (
            <ListRow
              key={fingerprint}
              icon={countsAs === null ? CircleSlash : countsAs === 'marginal' ? CircleDashed : CircleCheck}
              tone={countsAs === null ? 'neutral' : 'success'}
              title={<UserIdText text={name} />}
              description={visible(note)}
            />
          ))}
        </List>
      )}
      <p className="muted small">
        {signers.length > MAX_SIGNERS && `${signers.length - MAX_SIGNERS} more have certified it. `}
        Validity is how sure you can be that the key belongs to this name.
      </p>
    </Stack>
  );
}
