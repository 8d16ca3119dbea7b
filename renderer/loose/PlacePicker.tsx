import { Ghost, Inbox } from 'lucide-react';
import { type ReactNode, useMemo } from 'react';
import { visible } from '../../shared/text';
import { findItem, itemId, useTree } from '../app';
import { KeyPicker, type PickerExtra } from '../design';
import type { Branch } from '../feature';

export const ORPHANS_ID = 'orphans';

/** The row that a picked value names: Orphans, a ghost's ID, or a master's fingerprint. */
export function branchFor(value: string | null): Branch | undefined {
  if (value === ORPHANS_ID) return { kind: 'orphans', id: ORPHANS_ID };
  const item = value === null ? undefined : (findItem(value) ?? findItem(itemId.master(value)));
  return item?.kind === 'ghost' || item?.kind === 'master' ? item : undefined;
}

export interface PlacePickerProps {
  label: string;
  description?: string;
  value: string | null;
  onChange(value: string | null): void;
  autoFocus?: boolean;
}

export function PlacePicker(props: PlacePickerProps): ReactNode {
  const ghosts = useTree((tree) => tree.ghosts);
  const extras = useMemo(
    (): PickerExtra[] => [
      { id: ORPHANS_ID, label: 'Orphans', description: 'Under no master', icon: Inbox },
      ...ghosts.map(({ userId }) => ({
        id: itemId.ghost(userId),
        label: visible(userId),
        description: 'Ghost',
        icon: Ghost,
      })),
    ],
    [ghosts],
  );
  return (
    <KeyPicker
      {...props}
      placeholder="A key, a ghost or Orphans"
      extras={extras}
      refusal={({ revoked }) => (revoked ? 'Revoked' : null)}
    />
  );
}
