import { type ReactNode, useEffect, useState } from 'react';
import type { FileHandle } from '../../shared/api/call';
import type { GnupgReport, GnupgSetting } from '../../shared/api/gnupg';
import { plural, visible } from '../../shared/text';
import { call, useCloseDialog, useQuery, useTask } from '../app';
import { Button, Callout, Checkbox, DetailsSection, Dialog, FailureCallout, TaskProgress } from '../design';
import { ImportSummary } from '../exchange/ImportSummary';
import { FolderLine } from './FolderLine';

function Settings({ title, settings }: { title: string; settings: GnupgSetting[] }): ReactNode {
  if (settings.length === 0) return null;
  return (
    <DetailsSection title={title}>
      <ul className="gnupg-settings selectable">
        {settings.map(({ label, value }, index) => (
          <li key={index}>
            <span className="muted">{visible(label)}</span> {visible(value)}
          </li>
        ))}
      </ul>
    </DetailsSection>
  );
}

function Summary({ report }: { report: GnupgReport }): ReactNode {
  const { settings } = report;
  return (
    <>
      <ImportSummary report={report} />
      <Settings title="Trust and settings" settings={settings.filter(({ applied }) => applied)} />
      <Settings
        title="Not taken, since you chose otherwise here"
        settings={settings.filter(({ applied }) => !applied)}
      />
    </>
  );
}

function countChanges({ entries, settings }: GnupgReport): number {
  return (
    entries.filter(({ status }) => status !== 'unchanged').length +
    settings.filter(({ applied }) => applied).length
  );
}

function outlook(preview: GnupgReport | undefined): string {
  if ((preview?.skipped.length || preview?.differing?.length) && countChanges(preview) === 0)
    return 'Nothing more can be imported from this folder, and some of it is left out.';
  if (preview && countChanges(preview) === 0)
    return preview.entries.length > 0
      ? 'You already have everything in this folder.'
      : 'There is nothing to import from this folder.';
  const locked = preview?.lockedKeys ?? 0;
  const asking = locked > 0 ? ` You will be asked for the passphrase of ${plural(locked, 'key')}.` : '';
  return `GnuPG's own files are only read.${asking}`;
}

export default function ImportGnupgDialog(): ReactNode {
  const close = useCloseDialog();
  const task = useTask();
  const { run } = task;
  const [chosen, setChosen] = useState<FileHandle | null>(null);
  const [restoreDeleted, setRestoreDeleted] = useState(false);
  const [preview, setPreview] = useState<GnupgReport>();
  const [report, setReport] = useState<GnupgReport>();
  const folder = chosen?.id ?? null;
  const { value: path } = useQuery('gnupg.folder', { folder }, []);

  useEffect(() => {
    void run(async (options) => setPreview(await call('gnupg.preview', { folder, restoreDeleted }, options)));
  }, [run, folder, restoreDeleted]);
  const commit = (): void =>
    void run(async (options) => setReport(await call('gnupg.import', { folder, restoreDeleted }, options)));

  if (report) {
    return (
      <Dialog
        key="report"
        size="large"
        title={report.skipped.length > 0 ? 'Imported from GnuPG, in part' : 'Imported from GnuPG'}
        description="Import again at any time to pick up what has changed there."
        footer={
          <Button autoFocus variant="primary" onPress={close}>
            Done
          </Button>
        }
      >
        <Summary report={report} />
      </Dialog>
    );
  }
  const hasChanges = preview !== undefined && countChanges(preview) > 0;
  const isMissing = task.failure?.code === 'not-found';
  return (
    <Dialog
      size="large"
      title="Import from GnuPG"
      description={outlook(preview)}
      status={
        task.isSlow ? (
          <TaskProgress label="Reading keys" progress={task.progress} />
        ) : (
          <FailureCallout failure={isMissing ? null : task.failure} />
        )
      }
      footer={
        <>
          <Button onPress={close}>{hasChanges || task.isPending ? 'Cancel' : 'Close'}</Button>
          {hasChanges && (
            <Button autoFocus variant="primary" isPending={task.isPending} onPress={commit}>
              Import
            </Button>
          )}
        </>
      }
    >
      <FolderLine
        path={path}
        isDisabled={task.isPending && preview !== undefined}
        onChange={(handle) => {
          setPreview(undefined);
          setChosen(handle);
        }}
      />
      {isMissing && (
        <Callout title="No GnuPG keyring is in this folder">
          If yours is elsewhere, such as in a backup or on another disk, choose that folder.
        </Callout>
      )}
      {preview && (preview.deletedHere > 0 || restoreDeleted) && (
        <Checkbox isSelected={restoreDeleted} onChange={setRestoreDeleted}>
          Bring back keys that I deleted here after an earlier import
        </Checkbox>
      )}
      {preview && <Summary report={preview} />}
    </Dialog>
  );
}
