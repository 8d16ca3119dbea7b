import { type ReactNode, useState } from 'react';
import type { RestoreReport } from '../../shared/api/keys';
import { plural, visible } from '../../shared/text';
import { call, type Work } from '../app';
import { Callout, Dialog, Fact, Facts, formatCount, FormDialog } from '../design';
import { chooseFile, saveAs } from './work';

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
        saveAs('Back up everything', backupName(), ({ id }) => call('keys.backUpHome', { file: id }, options))
      }
    >
      <Callout title="You will choose a passphrase for the backup">
        Secret keys keep their own passphrases inside it. Without Keygrove, gpg and tar can open the file.
      </Callout>
    </FormDialog>
  );
}

export function RestoreHomeDialog(): ReactNode {
  const [report, setReport] = useState<RestoreReport>();
  if (report) {
    return (
      <Dialog title="Backup restored">
        <Facts>
          <Fact label="New keys">{formatCount(report.keysAdded)}</Fact>
          <Fact label="Updated keys">{formatCount(report.keysUpdated)}</Fact>
          <Fact label="Unchanged keys">{formatCount(report.keysUnchanged)}</Fact>
          <Fact label="Other files">{formatCount(report.files.length)}</Fact>
        </Facts>
        {report.setAside.length > 0 && (
          <Callout title={`${plural(report.setAside.length, 'file')} of the backup set aside`}>
            {[
              'They differ from what is here, which was kept.',
              ...report.setAside.slice(0, 8).map(visible),
            ].join('\n')}
          </Callout>
        )}
      </Dialog>
    );
  }
  const restore: Work<boolean> = async (options) => {
    const file = await chooseFile('Restore a backup');
    if (file) setReport(await call('keys.restoreHome', { file: file.id }, options));
    return false;
  };
  return (
    <FormDialog
      title="Restore a backup"
      description="Adds the keys, trust and settings of a backup to what is here."
      submitLabel="Choose backup…"
      busyLabel="Restoring"
      onSubmit={restore}
    >
      <Callout title="Nothing here is lost">
        Keys are merged. Where a setting differs, the present one stays, and the backup's is set aside.
      </Callout>
    </FormDialog>
  );
}
