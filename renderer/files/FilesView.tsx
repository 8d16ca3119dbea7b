import { FileLock2, FilePenLine, Files, FileSearch, FolderLock, LockOpen } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import type { FileJob, Remedy } from '../../shared/api/files';
import { needsALook, summarize } from '../../shared/file-jobs';
import { plural } from '../../shared/text';
import { attempt, call, chooseFile, runCommand } from '../app';
import { Button, Callout, EmptyState, formatCount, List, MenuButton, Page, Row, Stack } from '../design';
import type { Actions } from '../feature';
import { chooseAndEncrypt, inspectFile, signFiles } from './flows';
import { JobRow } from './JobRow';
import { dismiss, isActive, useJobs } from './jobs';
import './files.css';

const PAGE_ROWS = 100;

const MORE: Actions = [
  { label: 'Encrypt a folder…', icon: FolderLock, run: () => chooseAndEncrypt('folder') },
  {
    label: 'Sign…',
    icon: FilePenLine,
    run: async () => signFiles(await call('shell.chooseFiles', { title: 'Sign', kind: 'files' })),
  },
  {
    label: 'Inspect packets…',
    icon: FileSearch,
    async run() {
      const file = await chooseFile('Inspect packets', 'file');
      if (file) await inspectFile(file);
    },
  },
];

const idsOf = (jobs: FileJob[]): number[] => jobs.map(({ id }) => id);

/** One answer for many files whose output exists. */
function Conflicts({ jobs }: { jobs: FileJob[] }): ReactNode {
  const answer = (existing: Remedy['existing']) => () =>
    attempt(() => call('files.retry', { jobs: idsOf(jobs), remedy: { existing } }));
  return (
    <Callout
      tone="warning"
      title={`${plural(jobs.length, 'file')} would take a name that exists already.`}
      actions={
        <>
          <Button size="small" onPress={answer('keep-both')}>
            Keep all
          </Button>
          {jobs.some(({ isNameHeld }) => !isNameHeld) && (
            <Button size="small" onPress={answer('replace')}>
              Replace all
            </Button>
          )}
        </>
      }
    />
  );
}

function Queue({ jobs }: { jobs: FileJob[] }): ReactNode {
  const [rows, setRows] = useState(PAGE_ROWS);
  const [active, ended] = [jobs.filter(isActive), jobs.filter((job) => !isActive(job))];
  const conflicts = jobs.filter(({ failure }) => failure?.code === 'exists');
  // What runs or needs a look stays in sight, however long the list.
  const pressing = jobs.slice(rows).filter((job) => job.state === 'running' || needsALook(job));
  const shown = [...jobs.slice(0, rows), ...pressing.slice(0, PAGE_ROWS)];
  return (
    <Stack>
      <Row>
        <span className="grow muted queue-summary" role="status">
          {summarize(jobs)}
        </span>
        {active.length > 1 && (
          <Button
            size="small"
            variant="ghost"
            onPress={() => attempt(() => call('files.cancel', { jobs: idsOf(active) }))}
          >
            Cancel all
          </Button>
        )}
        <Button
          size="small"
          variant="ghost"
          isDisabled={ended.length === 0}
          onPress={() => attempt(() => dismiss(ended))}
        >
          Clear the list
        </Button>
      </Row>
      {conflicts.length > 1 && <Conflicts jobs={conflicts} />}
      <List aria-label="Files">
        {shown.map((job) => (
          <JobRow key={job.id} job={job} />
        ))}
      </List>
      {shown.length < jobs.length && (
        <Button onPress={() => setRows(rows + PAGE_ROWS)}>Show more of {formatCount(jobs.length)}</Button>
      )}
    </Stack>
  );
}

export default function FilesView(): ReactNode {
  const jobs = useJobs();
  return (
    <Page
      title="Files"
      actions={
        <>
          <Button icon={LockOpen} onPress={() => attempt(() => runCommand('open-files'))}>
            Decrypt or verify…
          </Button>
          <Button variant="primary" icon={FileLock2} onPress={() => attempt(() => chooseAndEncrypt('files'))}>
            Encrypt…
          </Button>
          <MenuButton iconOnly label="More actions" actions={MORE} />
        </>
      }
    >
      {jobs.length > 0 ? (
        <Queue jobs={jobs} />
      ) : (
        <EmptyState icon={Files} title="Drop files or folders anywhere">
          Encrypted files are decrypted, signatures are checked, and anything else can be encrypted or signed.
          Your originals are always kept.
        </EmptyState>
      )}
    </Page>
  );
}
