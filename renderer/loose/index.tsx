import { BadgeHelp, KeyRound, RefreshCw, SquareTerminal } from 'lucide-react';
import { lazy, type ReactNode } from 'react';
import { call, openDialog } from '../app';
import { Badge } from '../design';
import type { Feature, Item } from '../feature';
import { ImportDialog, importKeyrings } from '../import';
import { actions, newGhost } from './actions';
import { dragging } from './moving';

function importSsh(): Promise<unknown> {
  return openDialog(
    <ImportDialog
      source="~/.ssh"
      preview={(options) => call('loose.previewSsh', {}, options)}
      commit={(options) => call('loose.importSsh', {}, options)}
    />,
  );
}

function RowBadges({ item }: { item: Item }): ReactNode {
  // The master's row says nothing about this secret, which is kept apart from it.
  if (
    item.kind === 'subkey' &&
    item.subkey.loose &&
    item.subkey.secret === 'present' &&
    !item.subkey.unprotected
  )
    return <Badge icon={KeyRound}>Secret</Badge>;
  const isClaimed = item.kind === 'loose' && Boolean(item.subkey.loose?.claimedBy.length);
  if (!isClaimed && !(item.kind === 'ghost' && item.ghost.candidates.length > 0)) return null;
  return (
    <Badge icon={BadgeHelp} title={isClaimed ? 'A master binds this key' : 'A key has this user ID'}>
      {isClaimed ? 'Claimed' : 'Candidate'}
    </Badge>
  );
}

export const loose: Feature = {
  views: [
    {
      name: 'sync',
      label: 'Sync',
      icon: RefreshCw,
      component: lazy(async () => ({ default: (await import('./SyncView')).SyncView })),
    },
  ],
  commands: { 'import-ssh': importSsh },
  actions,
  toolbar: (view) => [view !== 'mine' && { ...newGhost, primary: view === 'loose' }],
  importMenu: [{ label: 'From ~/.ssh…', icon: SquareTerminal, run: importSsh }],
  firstRun: [
    {
      label: 'Import from ~/.ssh',
      description: 'Your SSH keys, in the same tree as OpenPGP keys.',
      icon: SquareTerminal,
      run: importSsh,
    },
  ],
  DetailsNotice: lazy(async () => ({ default: (await import('./Notices')).Notices })),
  Details: lazy(async () => ({ default: (await import('./SshLine')).SshLine })),
  RowBadges,
  drop: { 'key-file': importKeyrings },
  dragging,
};
