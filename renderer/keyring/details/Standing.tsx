import type { ReactNode } from 'react';
import type { Master, UserId } from '../../../shared/tree';
import { nearestUserId } from '../../app/items';
import { openPopover } from '../../app/overlays';
import { useMaster } from '../../app/tree';
import { NestBadge, Stack, ValidityBadge } from '../../design';
import type { Item } from '../../feature';
import { Slot } from '../../frame/Slot';
import { Chain } from './Chain';

interface Subject {
  master: Master;
  userId: UserId;
}

/** The same key and user ID as they are now, so that an open popover follows changes. */
function useCurrent({ master, userId }: Subject): Subject {
  const current = useMaster(master.fingerprint) ?? master;
  return { master: current, userId: current.userIds.find(({ text }) => text === userId.text) ?? userId };
}

function NestReason(subject: Subject): ReactNode {
  const current = useCurrent(subject);
  return (
    <Stack>
      <h2>Nest level ({current.userId.nestLevel ?? '∞'})</h2>
      <Chain {...current} />
      <p className="muted small">Nest level is distance from your working key, not trust.</p>
    </Stack>
  );
}

function ValidityReason(subject: Subject): ReactNode {
  return <Slot point="ValidityReason" props={useCurrent(subject)} />;
}

/** A master stands for its primary user ID's validity, and for the nest level of its nearest one. */
function subjectsOf(item: Item): [validity: Subject, nest: Subject] | null {
  if (item.kind === 'userId') return [item, item];
  if (item.kind !== 'master') return null;
  const { master } = item;
  const [primary] = master.userIds;
  if (!primary) return null;
  return [
    { master, userId: primary },
    { master, userId: nearestUserId(master) ?? primary },
  ];
}

/** The validity and nest-level badges of a master or user ID; each opens its reason. */
export function Standing({ item, inRow }: { item: Item; inRow?: boolean }): ReactNode {
  const subjects = subjectsOf(item);
  if (!subjects) return null;
  const [valid, nested] = subjects;
  return (
    <>
      <ValidityBadge
        validity={valid.userId.validity}
        inRow={inRow}
        onOpen={(anchor) => openPopover(anchor, 'Validity', <ValidityReason {...valid} />)}
      />
      <NestBadge
        level={nested.userId.nestLevel}
        inRow={inRow}
        onOpen={(anchor) => openPopover(anchor, 'Nest level', <NestReason {...nested} />)}
      />
    </>
  );
}
