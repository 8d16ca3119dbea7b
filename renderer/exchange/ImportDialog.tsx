import { type ReactNode, useEffect, useEffectEvent, useState } from 'react';
import type { ImportEntry, ImportReport } from '../../shared/api/exchange';
import { itemId } from '../app/items';
import { reveal } from '../app/navigation';
import { useCloseDialog } from '../app/overlays';
import { useTask, type Work } from '../app/tasks';
import { Button, Dialog, FailureCallout, formatCount, TaskProgress } from '../design';
import { ImportSummary } from './ImportSummary';

export interface ImportDialogProps {
  /** Where the keys come from, safe to show: a file's name. */
  source: string;
  preview: Work<ImportReport>;
  commit: Work<ImportReport>;
}

function changed({ entries }: ImportReport): ImportEntry[] {
  return entries.filter((entry) => entry.status !== 'unchanged' || entry.newSecret);
}

function isWhole({ skipped, differing = [] }: ImportReport): boolean {
  return skipped.length + differing.length === 0;
}

function keys(count: number): string {
  return count === 1 ? '1 key' : `${formatCount(count)} keys`;
}

function Report({ source, report }: { source: string; report: ImportReport }): ReactNode {
  const close = useCloseDialog();
  const brought = changed(report);
  const finish = (): void => {
    close();
    const [only] = brought;
    if (only && brought.length === 1) void reveal(itemId[only.loose ? 'loose' : 'master'](only.fingerprint));
  };
  return (
    <Dialog
      title={
        brought.length > 0
          ? `Imported ${keys(brought.length)}${isWhole(report) ? '' : ', in part'}`
          : 'Nothing was imported'
      }
      description={`From ${source}`}
      footer={
        <Button autoFocus variant="primary" onPress={finish}>
          Done
        </Button>
      }
    >
      <ImportSummary report={report} />
    </Dialog>
  );
}

/** Preview, import and report, each with progress. Show it with `openDialog`. */
export function ImportDialog({ source, preview, commit }: ImportDialogProps): ReactNode {
  const close = useCloseDialog();
  const task = useTask();
  const [planned, setPlanned] = useState<ImportReport>();
  const [report, setReport] = useState<ImportReport>();

  const step = async (work: Work<ImportReport>, show: (report: ImportReport) => void): Promise<void> => {
    const result = await task.run(work);
    if (result.ok) show(result.value);
  };
  const startPreview = useEffectEvent(() => void step(preview, setPlanned));
  useEffect(() => startPreview(), []);

  if (report) return <Report source={source} report={report} />;
  const count = planned ? changed(planned).length : 0;
  const isUpToDate = planned && count === 0 && planned.entries.length > 0 && isWhole(planned);
  const showsProgress = task.isSlow || (task.isPending && !planned);
  return (
    <Dialog
      title="Import keys"
      description={isUpToDate ? `You already have everything in ${source}.` : `From ${source}`}
      status={
        showsProgress ? (
          <TaskProgress label={planned ? 'Importing' : 'Reading keys'} progress={task.progress} />
        ) : (
          <FailureCallout failure={task.failure} />
        )
      }
      footer={
        <>
          <Button onPress={close}>{count > 0 || task.isPending ? 'Cancel' : 'Close'}</Button>
          {count > 0 && (
            <Button
              autoFocus
              variant="primary"
              isPending={task.isPending}
              onPress={() => void step(commit, setReport)}
            >
              Import {keys(count)}
            </Button>
          )}
        </>
      }
    >
      {planned && <ImportSummary report={planned} />}
    </Dialog>
  );
}
