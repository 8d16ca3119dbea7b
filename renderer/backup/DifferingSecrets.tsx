import { type ReactNode, useState } from 'react';
import type { DifferingSecret } from '../../shared/api/exchange';
import { plural, visible } from '../../shared/text';
import { attempt, useQuery } from '../app';
import { Button, Callout, Stack } from '../design';
import { openCopiesDialog } from './CopiesDialog';

const MOST_SHOWN = 5;

/** The secrets that an import or a restore did not take, and the way to choose. */
export function DifferingSecrets({ differing = [] }: { differing?: DifferingSecret[] }): ReactNode {
  const ids = differing.map(({ id }) => id);
  const { value: copies } = useQuery('backup.copies', ids.length > 0 ? { ids } : null);
  const [hasChosen, setHasChosen] = useState(false);
  if (differing.length === 0) return null;
  const isOpen = copies?.some(({ id }) => ids.includes(id)) ?? true;
  if (hasChosen && !isOpen) return <Callout tone="success" title="You have chosen which copy to use" />;
  const compare = (): Promise<void> => openCopiesDialog(ids).then(() => setHasChosen(true));
  return (
    <Callout
      tone="warning"
      title={`${plural(differing.length, 'secret key')} not taken`}
      actions={
        isOpen && (
          <Button size="small" onPress={() => attempt(compare)}>
            Compare copies…
          </Button>
        )
      }
    >
      <Stack>
        {differing.slice(0, MOST_SHOWN).map(({ id, message }) => (
          <p key={id}>{visible(message)}</p>
        ))}
        {differing.length > MOST_SHOWN && <p>And {differing.length - MOST_SHOWN} more.</p>}
      </Stack>
    </Callout>
  );
}
