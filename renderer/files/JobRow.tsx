import {
  ArchiveRestore,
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
import { type JobStanding, signsOtherText, standingOf } from '../../shared/file-jobs';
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
  Row,
  type Tone,
  visibleLines,
} from '../design';
import { importKeyrings } from '../exchange/importing';
import type { Actions } from '../feature';
import { encryptFiles, inspectFile } from './flows';
import { dismiss, isActive } from './jobs';
import { remediesFor, windowHint } from './remedies';
import { Report } from './Report';

const WORDS: Record<JobAction, { icon: LucideIcon; running: string; done: string }> = {
  encrypt: { icon: FileLock2, running: 'Encrypting', done: 'Encrypted' },
  sign: { icon: FilePenLine, running: 'Signing', done: 'Signed' },
  decrypt: { icon: LockOpen, running: 'Decrypting', done: 'Decrypted' },
  verify: { icon: FileCheck2, running: 'Verifying', done: 'Checked' },
  restore: { icon: ArchiveRestore, running: 'Restoring', done: 'Restored' },
};

const TONES: Record<JobStanding, Tone> = {
  active: 'neutral',
  done: 'success',
  doubt: 'warning',
  bad: 'danger',
  undecided: 'warning',
  failed: 'danger',
  cancelled: 'neutral',
};

function timeLeft(seconds: number): string {
  if (seconds < 60) return plural(Math.max(1, Math.round(seconds)), 'second');
  return seconds < 5400
    ? plural(Math.round(seconds / 60), 'minute')
    : plural(Math.round(seconds / 3600), 'hour');
}

function statusOf(job: FileJob): string {
  const { action, state, progress, output, pair, report, restored } = job;
  if (state === 'waiting') return `Waiting to ${action}`;
  if (state === 'cancelled') return 'Cancelled. Nothing was written.';
  if (state === 'failed')
    return standingOf(job) === 'undecided'
      ? 'Waiting for your decision'
      : `Not ${WORDS[action].done.toLowerCase()}`;
  if (state === 'running') {
    const { done = 0, total, bytesPerSecond: speed } = progress ?? {};
    const amount = total ? ` ${formatBytes(Math.min(done, total))} of ${formatBytes(total)}` : '';
    const pace =
      speed && total ? ` · ${formatBytes(speed)}/s · ${timeLeft((total - done) / speed)} left` : '';
    return WORDS[action].running + amount + pace;
  }
  if (restored)
    return `Restored: ${plural(restored.keysAdded, 'new key')}, ${restored.keysUpdated} updated, ${restored.keysUnchanged} unchanged`;
  if (output && job.isSuperseded) return `A later row has replaced ${visible(output.name)}`;
  if (pair) return `Checked with ${visible(pair.signature.name)}`;
  if (!output) return 'Checked the signature inside';
  const done = action === 'decrypt' && !report?.encryption ? 'Extracted' : WORDS[action].done;
  const despite =
    standingOf(job) === 'bad'
      ? ', despite a BAD signature'
      : report?.encryption?.integrityProtected === false
        ? ', with no integrity check'
        : '';
  return `${done} as ${visible(output.name)}${despite} · ${output.isFolder ? 'folder' : formatBytes(output.size)}`;
}

/** Where the file is not what was signed, the way to what was. */
function SignedText({ job: { action, file, pair, report } }: { job: FileJob }): ReactNode {
  if (!report || pair || !signsOtherText(report)) return null;
  if (action !== 'verify')
    return <p className="muted">What was saved is only the content that was signed.</p>;
  return (
    <Row>
      <Button
        size="small"
        icon={FileOutput}
        onPress={() => attempt(() => call('files.extract', { file: file.id }))}
      >
        Save what was signed
      </Button>
      <span className="muted small">Use that in place of this file.</span>
    </Row>
  );
}

function DecryptedKeys({ job: { keys, output } }: { job: FileJob }): ReactNode {
  if (!keys || !output) return null;
  return (
    <Callout
      tone={keys === 'secret' ? 'warning' : undefined}
      title={`${visible(output.name)} holds ${keys === 'secret' ? 'a secret key' : 'keys'}. Nothing was imported.`}
      actions={
        <ActionButton size="small" action={{ label: 'Import…', run: () => importKeyrings([output]) }} />
      }
    >
      {keys === 'secret' && 'That file is not encrypted. Delete it once you have imported it.'}
    </Callout>
  );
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
      tone={TONES[standingOf(job)]}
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
  const { id, action, state, progress, output, report, failure, warnings } = job;
  const readers = job.isSuperseded ? undefined : job.readers;
  const hasReport = Boolean(report ?? readers ?? warnings?.length);
  const name = visible((job.pair?.data ?? job.file).name);
  const press = (work: () => unknown) => () => attempt(work);
  return (
    <ListRow
      icon={WORDS[job.isBackup ? 'restore' : action].icon}
      tone={job.isSuperseded && standingOf(job) === 'done' ? 'neutral' : TONES[standingOf(job)]}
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
      {(state === 'running' || hasReport || failure) && (
        <div className="job-details">
          {state === 'running' && (
            <ProgressBar
              hideLabel
              label={`${WORDS[action].running} ${name}`}
              value={progress?.total ? progress.done / progress.total : null}
            />
          )}
          {hasReport && <Report report={report} readers={readers} warnings={warnings} />}
          {state === 'done' && <SignedText job={job} />}
          <DecryptedKeys job={job} />
          <Trouble job={job} />
        </div>
      )}
    </ListRow>
  );
});
