import { FileLock2, FileSearch, Files, NotebookPen, Users } from 'lucide-react';
import { lazy, type ReactNode, useEffect } from 'react';
import type { FileJob } from '../../shared/api/files';
import { needsALook, standingOf, summarize } from '../../shared/file-jobs';
import {
  attempt,
  call,
  mastersOf,
  navigate,
  openDialog,
  openFiles,
  toast,
  useEvent,
  useNavigation,
} from '../app';
import { useOverlays } from '../app/overlays';
import type { Feature } from '../feature';
import { EncryptDialog, GroupDialog, InspectDialog } from './dialogs';
import { chooseAndEncrypt, handleDrop, offerRestore } from './flows';
import { isActive, useJobs, useJobUpdates } from './jobs';
import { setNote } from './note';
import { describeReaders } from './readers';
import { whyNoRecipient } from './suitability';

async function answerClipboardRequest(): Promise<void> {
  if ((await call('files.takeClipboardRequest', {})) === null) return;
  await openDialog(
    <EncryptDialog
      title="Encrypt the clipboard"
      description="The encrypted text takes the place of the one that you copied."
      encrypt={async (encryption, options) => {
        const readers = await call('files.encryptClipboard', { encryption }, options);
        if (readers) toast('The encrypted text is on the clipboard', { detail: describeReaders(readers) });
      }}
    />,
  );
  await call('files.encryptClipboard', { encryption: null });
}

/** A count that ran down to nothing would pass for success in any other view. */
function tellOutcome(jobs: FileJob[]): void {
  if (useNavigation.getState().view === 'files' || !jobs.some(needsALook)) return;
  toast('Some files need a look', {
    tone: jobs.some((job) => ['bad', 'failed'].includes(standingOf(job))) ? 'danger' : 'warning',
    detail: summarize(jobs),
    action: { label: 'Show', run: () => navigate('files') },
  });
}

/** Of several backups, each row offers its own. */
function offerLoneBackup(jobs: FileJob[]): void {
  const [backup, ...others] = jobs.filter(({ isBackup }) => isBackup);
  const isCovered = useOverlays.getState().dialogs.length > 0;
  if (backup && others.length === 0 && !isCovered) attempt(() => offerRestore(backup));
}

function Background(): ReactNode {
  useJobUpdates();
  useEvent('files.finished', tellOutcome);
  useEvent('files.finished', offerLoneBackup);
  useEvent('files.clipboardRequest', () => attempt(answerClipboardRequest));
  useEffect(() => void answerClipboardRequest().catch(() => undefined), []);
  return null;
}

export const files: Feature = {
  views: [
    {
      name: 'files',
      label: 'Files',
      icon: Files,
      component: lazy(() => import('./FilesView')),
      useCount: function useOpenJobs() {
        return useJobs((jobs) => jobs.filter((job) => isActive(job) || needsALook(job)).length);
      },
    },
    { name: 'notepad', label: 'Notepad', icon: NotebookPen, component: lazy(() => import('./Notepad')) },
  ],
  commands: {
    'encrypt-files': () => chooseAndEncrypt('files'),
    'open-files': async () =>
      openFiles(await call('shell.chooseFiles', { title: 'Decrypt or verify', kind: 'files' })),
  },
  actions: {
    master: ({ master }) => [
      {
        label: 'Encrypt files…',
        icon: FileLock2,
        group: 'use',
        disabledReason: whyNoRecipient(master),
        run: () => chooseAndEncrypt('files', [master.fingerprint]),
      },
      {
        label: 'Inspect packets…',
        icon: FileSearch,
        group: 'edit',
        run: () => openDialog(<InspectDialog name="this key" source={{ fingerprint: master.fingerprint }} />),
      },
    ],
    many: (items) => {
      const members = mastersOf(items).map(({ fingerprint }) => fingerprint);
      if (members.length === 0) return [];
      return [
        {
          label: 'Encrypt files…',
          icon: FileLock2,
          group: 'use',
          run: () => chooseAndEncrypt('files', members),
        },
        {
          label: 'Make a group…',
          icon: Users,
          group: 'use',
          run: () => openDialog(<GroupDialog members={members} />),
        },
      ];
    },
  },
  settings: [{ id: 'groups', label: 'Groups', component: lazy(() => import('./GroupSettings')) }],
  drop: { encrypted: handleDrop, signed: handleDrop, signature: handleDrop, other: handleDrop },
  dropText: (text) => {
    setNote(text);
    navigate('notepad');
  },
  Background,
};
