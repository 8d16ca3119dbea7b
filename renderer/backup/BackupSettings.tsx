import { KeyRound, KeySquare, Trash2 } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import type { TrashEntry } from '../../shared/api/backup';
import { plural, visible } from '../../shared/text';
import { attempt, call, perform, runCommand, toast, useQuery } from '../app';
import {
  Button,
  confirm,
  FailureCallout,
  formatDateTime,
  IconButton,
  List,
  ListRow,
  Section,
  SettingRow,
  shortFingerprint,
} from '../design';
import { ABOUT_COPIES, openCopiesDialog } from './CopiesDialog';
import { CopyList } from './CopyList';

const SHOWN_AT_ONCE = 50;

async function erase(entries: TrashEntry[]): Promise<void> {
  const secrets = entries.filter(({ secret }) => secret).length;
  const sure = await confirm({
    danger: true,
    title: `Delete ${plural(entries.length, 'item')} for good?`,
    message:
      secrets > 0
        ? `This includes ${plural(secrets, 'secret key')}. Without a backup, what was encrypted to ${secrets > 1 ? 'them' : 'it'} can never be read again.`
        : 'This cannot be undone.',
    confirmLabel: 'Delete for good',
  });
  if (sure)
    await perform('backup.eraseFromTrash', { ids: entries.map(({ id }) => id) }, { label: 'Deleting' });
}

function TrashRow({ entry }: { entry: TrashEntry }): ReactNode {
  const label = visible(entry.label);
  const restore = async (): Promise<void> => {
    const result = await perform('backup.restoreFromTrash', { ids: [entry.id] }, { label: 'Restoring' });
    if (!result.ok) return;
    const [kept] = result.value.differing;
    if (!kept) return toast(`Restored ${label}`, { undoToken: result.value.undoToken });
    const message = visible(kept.message);
    const canChoose = (await call('backup.copies', { ids: [kept.id] })).length > 0;
    return canChoose ? openCopiesDialog([kept.id], message) : toast(message, { tone: 'warning' });
  };
  return (
    <ListRow
      icon={entry.secret ? KeySquare : KeyRound}
      tone={entry.secret ? 'warning' : 'neutral'}
      title={<bdi>{label}</bdi>}
      description={`${visible(entry.what)} · ${shortFingerprint(entry.fingerprint)} · ${formatDateTime(entry.deleted)}`}
      actions={
        <>
          <Button size="small" aria-label={`Restore ${label}`} onPress={() => attempt(restore)}>
            Restore
          </Button>
          <IconButton
            size="small"
            icon={Trash2}
            label={`Delete ${label} for good`}
            onPress={() => attempt(() => erase([entry]))}
          />
        </>
      }
    />
  );
}

function Trash(): ReactNode {
  const { value: entries, failure } = useQuery('backup.trash', {});
  const [limit, setLimit] = useState(SHOWN_AT_ONCE);
  return (
    <Section
      title="Trash"
      description="What you delete stays here, secrets included, until you empty it."
      actions={
        <Button
          size="small"
          isDisabled={!entries?.length}
          onPress={() => attempt(() => erase(entries ?? []))}
        >
          Empty trash…
        </Button>
      }
    >
      <FailureCallout failure={failure} />
      {entries && (
        <List aria-label="Trash">
          {entries.slice(0, limit).map((entry) => (
            <TrashRow key={entry.id} entry={entry} />
          ))}
          {entries.length === 0 && <ListRow icon={Trash2} title="The trash is empty" />}
        </List>
      )}
      {entries && entries.length > limit && (
        <Button variant="link" size="small" onPress={() => setLimit(limit + SHOWN_AT_ONCE)}>
          Show more
        </Button>
      )}
    </Section>
  );
}

function OtherCopies(): ReactNode {
  const { value: copies = [], failure } = useQuery('backup.copies', {});
  if (copies.length === 0 && !failure) return null;
  return (
    <Section title="Other copies of secret keys" description={ABOUT_COPIES}>
      <FailureCallout failure={failure} />
      <CopyList copies={copies} />
    </Section>
  );
}

export default function BackupSettings(): ReactNode {
  return (
    <>
      <Section title="Backup">
        <List>
          <SettingRow
            label="Back up everything"
            description="All keys, trust and settings, in one encrypted file."
          >
            <Button size="small" onPress={() => runCommand('back-up')}>
              Back up…
            </Button>
          </SettingRow>
          <SettingRow
            label="Restore a backup"
            description="It is merged with what is here, and nothing is lost."
          >
            <Button size="small" onPress={() => runCommand('restore')}>
              Restore…
            </Button>
          </SettingRow>
        </List>
      </Section>
      <OtherCopies />
      <Trash />
    </>
  );
}
