import { type ReactNode, useState } from 'react';
import type { RestoreReport } from '../../shared/api/backup';
import { otherFilesSetAside, restoreWarnings } from '../../shared/restore';
import { plural, visible } from '../../shared/text';
import { call, chooseFile, navigate, saveAs, useCloseDialog, useTree, type Work } from '../app';
import { Button, Callout, Dialog, Fact, Facts, formatCount, FormDialog } from '../design';
import { DifferingSecrets } from './DifferingSecrets';

function backupName(): string {
  return `keygrove-backup-${new Date().toISOString().slice(0, 10)}.tar.pgp`;
}

export function BackupHomeDialog(): ReactNode {
  return (
    <FormDialog
      title="Back up everything"
      description="One encrypted file with all keys and their secrets, trust, settings and the trash."
      submitLabel="Save as…"
      busyLabel="Backing up"
      onSubmit={(options) =>
        saveAs('Back up everything', backupName(), ({ id }) =>
          call('backup.backUpHome', { file: id }, options),
        )
      }
    >
      <Callout title="You will choose a passphrase for the backup">
        Secret keys keep their own passphrases inside it. Without Keygrove, gpg and tar can open the file.
      </Callout>
    </FormDialog>
  );
}

function Restored({ report }: { report: RestoreReport }): ReactNode {
  const close = useCloseDialog();
  const setAside = otherFilesSetAside(report);
  const hasClearSecret = useTree(({ masters }) => masters.some(({ unprotected }) => unprotected));
  const showKeys = (): void => {
    close();
    navigate('all');
  };
  return (
    <Dialog
      title={restoreWarnings(report).length > 0 ? 'Backup restored, in part' : 'Backup restored'}
      footer={
        <>
          <Button onPress={close}>Close</Button>
          <Button autoFocus variant="primary" onPress={showKeys}>
            Show the keys
          </Button>
        </>
      }
    >
      <DifferingSecrets differing={report.differing} />
      {hasClearSecret && (
        <Callout tone="warning">
          A secret key here has no passphrase. Needs attention offers to set one.
        </Callout>
      )}
      <Facts>
        <Fact label="New keys">{formatCount(report.keysAdded)}</Fact>
        <Fact label="Updated keys">{formatCount(report.keysUpdated)}</Fact>
        <Fact label="Unchanged keys">{formatCount(report.keysUnchanged)}</Fact>
        <Fact label="Other files">{formatCount(report.files.length)}</Fact>
      </Facts>
      {setAside.length > 0 && (
        <Callout tone="warning" title={`${plural(setAside.length, 'file')} of the backup set aside`}>
          {['They differ from what is here, which was kept.', ...setAside.slice(0, 8).map(visible)].join(
            '\n',
          )}
        </Callout>
      )}
    </Dialog>
  );
}

export interface RestoreHomeProps {
  /** A backup that the user has opened already. Without it the dialog asks for one. */
  given?: { name: string; restore: Work<RestoreReport> };
}

export function RestoreHomeDialog({ given }: RestoreHomeProps): ReactNode {
  const [report, setReport] = useState<RestoreReport>();
  if (report) return <Restored report={report} />;
  const restore: Work<boolean> = async (options) => {
    const file = given ? undefined : await chooseFile('Restore a backup');
    if (given) setReport(await given.restore(options));
    else if (file) setReport(await call('backup.restoreHome', { file: file.id }, options));
    return false;
  };
  return (
    <FormDialog
      title={given ? 'Restore this backup?' : 'Restore a backup'}
      description={
        given ? (
          <span className="backup-name">
            {visible(given.name)} is a Keygrove backup. Restoring adds its keys, trust and settings to what is
            here.
          </span>
        ) : (
          'Adds the keys, trust and settings of a backup to what is here.'
        )
      }
      submitLabel={given ? 'Restore' : 'Choose backup…'}
      busyLabel="Restoring"
      onSubmit={restore}
    >
      <Callout title="Nothing here is lost">
        Keys are merged. Where a setting differs, the present one stays, and the backup's is set aside.
      </Callout>
    </FormDialog>
  );
}
