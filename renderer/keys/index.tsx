import { BadgeCheck, ClipboardCopy, Plus, Upload } from 'lucide-react';
import type { Master } from '../../shared/tree';
import { mastersOf, openDialog, workingMaster } from '../app';
import type { Action, Feature } from '../feature';
import { CertifyDialog } from './CertifyDialog';
import { CreateKeyDialog } from './CreateKeyDialog';
import { copyPublicKeys, ExportDialog } from './ExportDialog';

function createKey(): Promise<unknown> {
  return openDialog(<CreateKeyDialog />);
}

function certify(master: Master, userId?: string): Action | false {
  const signer = workingMaster();
  if (master === signer || master.revoked) return false;
  return {
    label: 'Certify…',
    icon: BadgeCheck,
    group: 'trust',
    primary: true,
    disabledReason: signer?.secret !== 'present' && 'Needs a working key whose secret is here',
    run: () => signer && openDialog(<CertifyDialog master={master} signer={signer} userId={userId} />),
  };
}

function exports(masters: Master[]): Action[] {
  if (masters.length === 0) return [];
  return [
    {
      label: 'Export…',
      icon: Upload,
      group: 'share',
      primary: true,
      run: () => openDialog(<ExportDialog masters={masters} />),
    },
    {
      label: masters.length > 1 ? 'Copy public keys' : 'Copy public key',
      icon: ClipboardCopy,
      group: 'share',
      shortcut: 'Mod+Shift+C',
      run: () => copyPublicKeys(masters),
    },
  ];
}

export const keys: Feature = {
  commands: { 'new-key': createKey },
  toolbar: (view) => [view !== 'loose' && { label: 'New key', icon: Plus, primary: true, run: createKey }],
  firstRun: [
    {
      label: 'Create a key',
      description: 'Your own key, to sign with and to receive encrypted files.',
      icon: Plus,
      primary: true,
      run: createKey,
    },
  ],
  actions: {
    master: ({ master }) => [certify(master), ...exports([master])],
    userId: ({ master, userId }) => [!userId.revoked && certify(master, userId.text)],
    many: (items) => exports(mastersOf(items)),
  },
};
