import { BadgeHelp, KeyRound } from 'lucide-react';
import { lazy, type ReactNode } from 'react';
import { Badge } from '../design';
import type { Feature, Item } from '../feature';
import { actions, newGhost } from './actions';
import { dragging } from './moving';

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
  actions,
  toolbar: (view) => [view !== 'mine' && { ...newGhost, primary: view === 'loose' }],
  DetailsNotice: lazy(async () => ({ default: (await import('./Notices')).Notices })),
  Details: lazy(async () => ({ default: (await import('./SshLine')).SshLine })),
  RowBadges,
  dragging,
};
