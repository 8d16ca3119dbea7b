import { CopyCheck, LockOpen, Trash2 } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { type CopyTrial, type OtherCopy, PLACE_NAMES } from '../../shared/api/backup';
import { plural, visible } from '../../shared/text';
import { attempt, call, perform, toast, useTask } from '../app';
import {
  Button,
  Callout,
  confirm,
  FailureCallout,
  formatDateTime,
  IconButton,
  List,
  ListRow,
  shortFingerprint,
} from '../design';

const USE_UNPROTECTED = {
  title: 'Use a copy without a passphrase?',
  message: 'Whoever can read your files can then use this key, until you set a passphrase.',
  confirmLabel: 'Use it',
};

function Trial({ trial: { alike, problems } }: { trial: CopyTrial }): ReactNode {
  if (problems.length > 0)
    return (
      <Callout tone="warning" title="This copy opens only in part">
        {problems.map(visible).join('\n')}
      </Callout>
    );
  return (
    <Callout tone="success" title="This copy opens">
      {alike
        ? 'The one in use opens the same way, so this copy adds nothing.'
        : 'The one in use does not open that way. If you cannot open it, use this copy instead.'}
    </Callout>
  );
}

async function remove({ id, place }: OtherCopy): Promise<unknown> {
  if (place !== 'trash')
    return perform(
      'backup.discardCopy',
      { id },
      { label: 'Discarding', success: 'Moved the copy to the trash' },
    );
  const sure = await confirm({
    danger: true,
    title: 'Delete this copy for good?',
    message:
      'Its whole entry leaves the trash. Make sure first that you can open the secret key that is in use.',
    confirmLabel: 'Delete for good',
  });
  return sure && perform('backup.eraseFromTrash', { ids: [id] }, { label: 'Deleting' });
}

function CopyRow({ copy }: { copy: OtherCopy }): ReactNode {
  const { id, place, keys, unprotected, since } = copy;
  const label = visible(copy.label);
  const task = useTask();
  const [trial, setTrial] = useState<CopyTrial>();
  const test = (): void => {
    setTrial(undefined);
    void task.run(async (options) => setTrial(await call('backup.tryCopy', { id }, options)));
  };
  // Not this row's task: the row goes when the copy is taken, which would cancel it.
  const take = async (): Promise<void> => {
    if (unprotected && !(await confirm(USE_UNPROTECTED))) return;
    const result = await perform('backup.useCopy', { id }, { label: 'Taking the copy' });
    if (!result.ok) return;
    const { undoToken, problems } = result.value;
    const isPart = problems.length > 0;
    toast(isPart ? 'A part of the copy is in use' : 'The copy is in use', {
      undoToken,
      tone: isPart ? 'warning' : 'success',
      detail: ['What it replaced is in the trash.', ...problems.map(visible)].join(' '),
    });
  };
  const where = PLACE_NAMES[place].replace(/^./, (first) => first.toUpperCase());
  const secrets = `${plural(keys.length, 'secret')} ${unprotected ? 'without' : 'under'} a passphrase`;
  return (
    <ListRow
      icon={unprotected ? LockOpen : CopyCheck}
      tone={unprotected ? 'warning' : 'neutral'}
      title={<bdi>{label}</bdi>}
      description={
        <>
          <div>{`${shortFingerprint(copy.fingerprint)} · ${secrets}`}</div>
          <div>{since ? `${where} since ${formatDateTime(since)}` : where}</div>
        </>
      }
      actions={
        <>
          {!unprotected && (
            <Button
              size="small"
              isPending={task.isPending}
              aria-label={`Try passphrase: ${label}`}
              onPress={test}
            >
              Try passphrase…
            </Button>
          )}
          <Button size="small" aria-label={`Use instead: ${label}`} onPress={() => attempt(take)}>
            Use instead…
          </Button>
          {place !== 'source' && (
            <IconButton
              size="small"
              icon={Trash2}
              label={
                place === 'trash' ? `Delete this copy of ${label} for good` : `Discard this copy of ${label}`
              }
              onPress={() => attempt(() => remove(copy))}
            />
          )}
        </>
      }
    >
      {(trial ?? task.failure) && (
        <div role="status">{trial ? <Trial trial={trial} /> : <FailureCallout failure={task.failure} />}</div>
      )}
    </ListRow>
  );
}

export function CopyList({ copies }: { copies: OtherCopy[] }): ReactNode {
  return (
    <List aria-label="Other copies">
      {copies.map((copy) => (
        <CopyRow key={copy.id} copy={copy} />
      ))}
    </List>
  );
}
