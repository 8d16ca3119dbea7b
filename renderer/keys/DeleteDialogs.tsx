import { Archive } from 'lucide-react';
import type { ReactNode } from 'react';
import { plural } from '../../shared/text';
import type { Master, Subkey } from '../../shared/tree';
import { attempt, call, nameOf, toast, useQuery, type Work } from '../app';
import { boundSubkeys, holdsSecret } from '../app/masters';
import { openBackupDialog } from '../backup/open';
import { Button, Callout, formatDate, FormDialog, useChoice } from '../design';
import { describeSubkey } from './fields';
import { change, hasSecrets, IN_TRASH } from './work';

/** Follows the backup record, so that it turns green once the offered backup is made. */
function BackupOffer({ master }: { master: Master }): ReactNode {
  const { fingerprint } = master;
  const backup = useQuery('keys.properties', { fingerprint }).value?.backup;
  if (!backup) return null;
  const safeSince = backup.missing.length === 0 && backup.last?.time;
  return (
    <Callout
      tone={safeSince ? 'success' : 'warning'}
      title={`${nameOf(master)} ${safeSince ? `was backed up on ${formatDate(safeSince)}` : `has no ${backup.last ? 'complete ' : ''}backup`}`}
      actions={
        <Button size="small" icon={Archive} onPress={() => attempt(() => openBackupDialog(fingerprint))}>
          Back up…
        </Button>
      }
    >
      {!safeSince && 'Without the secret key, what was encrypted to it can never be read again.'}
    </Callout>
  );
}

/** For keys of which at least one has a secret here. */
export function DeleteKeysDialog({ masters }: { masters: Master[] }): ReactNode {
  const single = masters.length === 1 ? masters[0] : undefined;
  const [extent, extentChoice] = useChoice(
    { 'aria-label': 'What to delete' },
    {
      all: ['The whole key', 'Secret and public key, with its ownertrust.'],
      secret: ['Only the secret key', 'The public key stays.'],
      master: [
        'Only the secret of the master',
        'To keep the master offline. The subkeys go on working.',
        !single || !holdsSecret(single) || !boundSubkeys(single).some(holdsSecret),
      ],
    },
  );
  const subject = single ? `the key of ${nameOf(single)}` : plural(masters.length, 'key');

  const remove: Work<void> = async (options) => {
    if (single && extent !== 'all') {
      const { fingerprint } = single;
      const only = extent === 'master' ? fingerprint : undefined;
      return change('keys.deleteSecret', { fingerprint, only }, 'Secret key deleted', IN_TRASH)(options);
    }
    const fingerprints = masters.map(({ fingerprint }) => fingerprint);
    const { undoToken, wasWorkingKey } = await call('keys.delete', { fingerprints }, options);
    toast(`Deleted ${subject}`, {
      undoToken,
      detail: wasWorkingKey ? `${IN_TRASH} There is no working key now.` : IN_TRASH,
    });
  };

  return (
    <FormDialog
      danger
      role="alertdialog"
      title={`Delete ${subject}?`}
      description="What you delete stays in the trash until you empty it. Deleting does not revoke: others can still use their copies."
      submitLabel="Delete"
      onSubmit={remove}
    >
      {masters.filter(hasSecrets).map((master) => (
        <BackupOffer key={master.fingerprint} master={master} />
      ))}
      {single && extentChoice}
    </FormDialog>
  );
}

export function DeleteSubkeyDialog({ master, subkey }: { master: Master; subkey: Subkey }): ReactNode {
  const request = { fingerprint: master.fingerprint, subkey: subkey.fingerprint };
  return (
    <FormDialog
      danger
      role="alertdialog"
      title="Delete this subkey and its secret?"
      description={`${describeSubkey(subkey)} goes to the trash. If others have it already, revoke it instead: they would go on using it.`}
      submitLabel="Delete"
      onSubmit={change('keys.deleteSubkey', request, 'Subkey deleted', IN_TRASH)}
    >
      <BackupOffer master={master} />
    </FormDialog>
  );
}

export function CleanDialog({ master }: { master: Master }): ReactNode {
  const [extent, extentChoice] = useChoice(
    { 'aria-label': 'Which signatures' },
    {
      clean: ['Those of no use', 'Superseded, expired, or by keys that you do not have.'],
      minimal: ['All certifications', 'Yours too. The key may no longer be valid.'],
    },
  );
  const request = { fingerprint: master.fingerprint, minimal: extent === 'minimal' };
  return (
    <FormDialog
      title={`Remove signatures from ${nameOf(master)}`}
      description="They go to the trash. Revocations and the newest self-signatures always stay."
      submitLabel="Remove signatures"
      onSubmit={change('keys.clean', request, 'Signatures removed', 'They are in the trash.')}
    >
      {extentChoice}
    </FormDialog>
  );
}
