import {
  FileCheck2,
  FileLock2,
  FileOutput,
  FilePenLine,
  FileSearch,
  FolderOpen,
  LockOpen,
  type LucideIcon,
  RefreshCw,
  X,
} from 'lucide-react';
import { memo, type ReactNode } from 'react';
import type { FileJob, JobAction } from '../../shared/api/files';
import { plural, visible } from '../../shared/text';
import { attempt, call, openContextMenu } from '../app';
import {
  ActionButton,
  Button,
  Callout,
  formatBytes,
  ListRow,
  MenuButton,
  ProgressBar,
  type Tone,
  visibleLines,
} from '../design';
import type { Actions } from '../feature';
import { encryptFiles, inspectFile } from './flows';
import { dismiss, isActive } from './jobs';
import { remediesFor, windowHint } from './remedies';
import { Report, toneOf } from './Report';

const WORDS: Record<JobAction, { icon: LucideIcon; running: string; done: string }> = {
  encrypt: { icon: FileLock2, running: 'Encrypting', done: 'Encrypted' },
  sign: { icon: FilePenLine, running: 'Signing', done: 'Signed' },
  decrypt: { icon: LockOpen, running: 'Decrypting', done: 'Decrypted' },
  verify: { icon: FileCheck2, running: 'Verifying', done: 'Checked' },
};

function timeLeft(seconds: number): string {
  if (seconds < 60) return plural(Math.max(1, Math.round(seconds)), 'second');
  return seconds < 5400
    ? plural(Math.round(seconds / 60), 'minute')
    : plural(Math.round(seconds / 3600), 'hour');
}

function statusOf({ action, state, progress, output, pair, report, failure }: FileJob): string {
  if (state === 'waiting') return `Waiting to ${action}`;
  if (state === 'cancelled') return 'Cancelled. Nothing was written.';
  if (state === 'failed')
    return failure?.code === 'exists'
      ? 'Waiting for your decision'
      : `Not ${WORDS[action].done.toLowerCase()}`;
  if (state === 'running') {
    const { done = 0, total, bytesPerSecond: speed } = progress ?? {};
    const amount = total ? ` ${formatBytes(Math.min(done, total))} of ${formatBytes(total)}` : '';
    const pace =
      speed && total ? ` · ${formatBytes(speed)}/s · ${timeLeft((total - done) / speed)} left` : '';
    return WORDS[action].running + amount + pace;
  }
  if (pair) return `Checked with ${visible(pair.signature.name)}`;
  if (!output) return 'Checked the signature inside';
  const done = action === 'decrypt' && !report?.encryption ? 'Extracted' : WORDS[action].done;
  return `${done} as ${visible(output.name)} · ${output.isFolder ? 'folder' : formatBytes(output.size)}`;
}

function toneOfJob({ state, report, failure, action }: FileJob): Tone {
  if (state === 'failed') return failure?.code === 'exists' ? 'warning' : 'danger';
  if (state !== 'done') return 'neutral';
  const tones = report?.signatures.map(toneOf) ?? [];
  if (tones.includes('danger')) return 'danger';
  const isDoubtful = tones.includes('warning') || (action === 'verify' && tones.length === 0);
  return isDoubtful ? 'warning' : 'success';
}

function menuOf(job: FileJob): Actions {
  const { id, action, state, file, output, pair } = job;
  const message = action === 'encrypt' || action === 'sign' ? output : (pair?.signature ?? file);
  const isChecked = action === 'verify' && state === 'done';
  return [
    isChecked && {
      label: 'Check again',
      icon: RefreshCw,
      run: () => call('files.retry', { jobs: [id], remedy: {} }),
    },
    isChecked &&
      !pair && {
        label: 'Save the content',
        icon: FileOutput,
        run: () => call('files.extract', { file: file.id }),
      },
    isChecked && { label: 'Encrypt…', icon: FileLock2, run: () => encryptFiles([pair?.data ?? file]) },
    {
      label: 'Show the original',
      icon: FolderOpen,
      run: () => call('shell.showInFolder', { file: file.id }),
    },
    message && { label: 'Inspect packets…', icon: FileSearch, run: () => inspectFile(message) },
    !isActive(job) && { label: 'Remove from the list', icon: X, run: () => dismiss([job]) },
  ];
}

function Trouble({ job }: { job: FileJob }): ReactNode {
  const { failure } = job;
  if (!failure) return null;
  const [title = '', ...more] = visibleLines(failure.message).split('\n');
  const lines = [...more, visible(windowHint(failure.hint) ?? '')].filter(Boolean);
  return (
    <Callout
      tone={failure.code === 'exists' ? 'warning' : 'danger'}
      title={title}
      actions={remediesFor(job).map((remedy) => (
        <ActionButton key={remedy.label} action={remedy} size="small" />
      ))}
    >
      {lines.length > 0 && lines.map((line, index) => <p key={index}>{line.trim()}</p>)}
    </Callout>
  );
}

export const JobRow = memo(function JobRow({ job }: { job: FileJob }): ReactNode {
  const { id, action, state, progress, output, report, failure } = job;
  const name = visible((job.pair?.data ?? job.file).name);
  const press = (work: () => unknown) => () => attempt(work);
  return (
    <ListRow
      icon={WORDS[action].icon}
      tone={toneOfJob(job)}
      title={name}
      description={<span className="job-status">{statusOf(job)}</span>}
      onContextMenu={(event) => openContextMenu(event, name, menuOf(job))}
      actions={
        <>
          {isActive(job) && (
            <Button
              size="small"
              aria-label={`Cancel ${name}`}
              onPress={press(() => call('files.cancel', { jobs: [id] }))}
            >
              Cancel
            </Button>
          )}
          {state === 'cancelled' &&
            remediesFor(job).map((remedy) => (
              <ActionButton key={remedy.label} action={remedy} size="small" />
            ))}
          {output && (
            <Button
              size="small"
              icon={FolderOpen}
              onPress={press(() => call('shell.showInFolder', { file: output.id }))}
            >
              Show in folder
            </Button>
          )}
          <MenuButton iconOnly size="small" label={`More for ${name}`} actions={menuOf(job)} />
        </>
      }
    >
      {(state === 'running' || report || failure) && (
        <div className="job-details">
          {state === 'running' && (
            <ProgressBar
              hideLabel
              label={`${WORDS[action].running} ${name}`}
              value={progress?.total ? progress.done / progress.total : null}
            />
          )}
          {report && <Report report={report} />}
          <Trouble job={job} />
        </div>
      )}
    </ListRow>
  );
});
