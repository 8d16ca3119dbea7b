import { FolderX, RotateCw, Stethoscope, Wrench } from 'lucide-react';
import type { ReactNode } from 'react';
import type { Failure } from '../../shared/errors';
import { call } from '../app/call';
import { runCommand } from '../app/registry';
import { useTask, type Work } from '../app/tasks';
import { toast } from '../app/toasts';
import { refreshTree } from '../app/tree';
import { Button, EmptyState, FailureCallout, Stack, TaskProgress, visibleLines } from '../design';

const repair: Work<void> = async (options) => {
  const { problems, repaired } = await call('backup.check', {}, options);
  if (repaired.length > 0)
    toast('The keyring was repaired', { tone: 'warning', detail: repaired.join('\n') });
  if (problems.length > 0) toast('The keyring has problems', { tone: 'danger', detail: problems.join('\n') });
  await refreshTree();
};

export function FatalScreen({ failure }: { failure: Failure }): ReactNode {
  const task = useTask();
  const isDamaged = failure.code === 'damaged';
  return (
    <main className="frame">
      <h1 className="visually-hidden">Keygrove</h1>
      <EmptyState
        icon={FolderX}
        title="Keygrove cannot open your keyring"
        actions={
          <>
            <Button icon={RotateCw} onPress={() => void refreshTree()}>
              Try again
            </Button>
            <Button icon={Stethoscope} onPress={() => runCommand('doctor')}>
              Check this installation
            </Button>
            {isDamaged && (
              <Button
                variant="primary"
                icon={Wrench}
                isPending={task.isPending}
                onPress={() => void task.run(repair)}
              >
                Check and repair
              </Button>
            )}
          </>
        }
      >
        <Stack gap={2} className="selectable">
          <p role="alert">{visibleLines(failure.message)}</p>
          {failure.hint && <p>{visibleLines(failure.hint)}</p>}
          {task.isSlow && <TaskProgress label="Checking" progress={task.progress} />}
          <FailureCallout failure={task.failure} />
        </Stack>
      </EmptyState>
    </main>
  );
}
