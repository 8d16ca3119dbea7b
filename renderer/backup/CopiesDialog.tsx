import type { ReactNode } from 'react';
import { openDialog, useQuery } from '../app';
import { Callout, Dialog, FailureCallout } from '../design';
import { CopyList } from './CopyList';

export const ABOUT_COPIES =
  'These differ from the secret keys in use. If you use one instead, what it replaces goes to the trash.';

function CopiesDialog({ ids, warning }: { ids: string[]; warning?: string }): ReactNode {
  const { value: copies, failure } = useQuery('backup.copies', { ids });
  return (
    <Dialog size="large" title="Other copies of a secret key" description={ABOUT_COPIES}>
      <FailureCallout failure={failure} />
      {warning && copies?.some(({ id }) => ids.includes(id)) && <Callout tone="warning">{warning}</Callout>}
      {copies?.length === 0 && (
        <Callout tone="success" title="Nothing is left to choose">
          Whatever you replaced or discarded is under Settings, in Backup and trash.
        </Callout>
      )}
      {copies && copies.length > 0 && <CopyList copies={copies} />}
    </Dialog>
  );
}

/** Shows these copies, and any others of the same keys. `warning` stays until the user has chosen. */
export async function openCopiesDialog(ids: string[], warning?: string): Promise<void> {
  await openDialog(<CopiesDialog ids={ids} warning={warning} />);
}
