import { FileLock2, FileSearch, Files, NotebookPen, Users } from 'lucide-react';
import { lazy, type ReactNode, useEffect } from 'react';
import { attempt, call, mastersOf, navigate, openDialog, openFiles, toast, useEvent } from '../app';
import type { Feature } from '../feature';
import { EncryptDialog, GroupDialog, InspectDialog } from './dialogs';
import { chooseAndEncrypt, handleDrop } from './flows';
import { isActive, useJobs, useJobUpdates } from './jobs';
import { setNote } from './note';
import { whyNoRecipient } from './suitability';

async function answerClipboardRequest(): Promise<void> {
  if ((await call('files.takeClipboardRequest', {})) === null) return;
  await openDialog(
    <EncryptDialog
      title="Encrypt the clipboard"
      description="The encrypted text takes the place of the one that you copied."
      encrypt={async (encryption, options) => {
        await call('files.encryptClipboard', { encryption }, options);
        toast('The encrypted text is on the clipboard');
      }}
    />,
  );
  await call('files.encryptClipboard', { encryption: null });
}

function Background(): ReactNode {
  useJobUpdates();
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
      useCount: function useActiveJobs() {
        return useJobs((jobs) => jobs.filter(isActive).length);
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
