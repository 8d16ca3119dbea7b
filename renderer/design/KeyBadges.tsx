import { Clock, type LucideIcon, Shield, ShieldCheck, ShieldHalf, ShieldX } from 'lucide-react';
import type { MouseEvent, ReactNode } from 'react';
import { plural } from '../../shared/text';
import { type Key, type Link, LINK_ARROWS, type Trust } from '../../shared/tree';
import { useNow } from '../app/hooks';
import { classes } from './classes';
import { Badge, type Tone } from './Feedback';
import { daysUntil, formatDate } from './format';
import './key.css';

const EXPIRY_WARNING_DAYS = 30;

function ExpiresSoon({ expires }: { expires: string }): ReactNode {
  useNow(60_000);
  const days = daysUntil(expires);
  if (days < 1 || days > EXPIRY_WARNING_DAYS) return null;
  return (
    <Badge tone="warning" icon={Clock} title={`Expires on ${formatDate(expires)}`}>
      <span className="visually-hidden">Expires in </span>
      {plural(days, 'day')}
    </Badge>
  );
}

/** [Revoked], [Expired], the days left where they are 30 or fewer, or nothing. */
export function LifeBadge({ of }: { of: Partial<Pick<Key, 'revoked' | 'expired' | 'expires'>> }): ReactNode {
  if (of.revoked) return <Badge tone="danger">[Revoked]</Badge>;
  if (of.expired) return <Badge tone="danger">[Expired]</Badge>;
  return of.expires ? <ExpiresSoon expires={of.expires} /> : null;
}

interface ReasonProps {
  /** Makes the badge a button that opens its reason. */
  onOpen?: (anchor: Element) => void;
  /** Keeps that button out of the tab order, in a row of the tree. */
  inRow?: boolean;
}

function ReasonBadge({
  label,
  className,
  onOpen,
  inRow,
  children,
}: ReasonProps & { label: string; className: string; children: ReactNode }): ReactNode {
  const shared = { className: classes('badge', className), title: label, 'aria-label': label, children };
  if (!onOpen) return <span role="img" {...shared} />;
  const open = (event: MouseEvent): void => onOpen(event.currentTarget);
  return <button type="button" aria-haspopup="dialog" tabIndex={inRow ? -1 : 0} onClick={open} {...shared} />;
}

export function NestBadge({ level, ...reason }: ReasonProps & { level: number | null }): ReactNode {
  return (
    <ReasonBadge
      {...reason}
      label={level === null ? 'Nest level: no path' : `Nest level ${level}`}
      className={classes(
        'nest-badge',
        level === 0 ? 'tone-success' : 'tone-neutral',
        level === null && 'faint',
      )}
    >
      ({level ?? '∞'})
    </ReasonBadge>
  );
}

const VALIDITIES: Record<Trust, [label: string, tone: Tone, icon: LucideIcon]> = {
  unknown: ['Unknown', 'neutral', Shield],
  never: ['Never', 'danger', ShieldX],
  marginal: ['Marginal', 'warning', ShieldHalf],
  full: ['Full', 'success', ShieldCheck],
  ultimate: ['Ultimate', 'success', ShieldCheck],
};

export function ValidityBadge({ validity, ...reason }: ReasonProps & { validity: Trust }): ReactNode {
  const [label, tone, Icon] = VALIDITIES[validity];
  return (
    <ReasonBadge {...reason} label={`Validity: ${label}`} className={`validity-badge tone-${tone}`}>
      <Icon aria-hidden />
      <span>{label}</span>
    </ReasonBadge>
  );
}

export const LINK_MEANINGS: Record<Link, string> = {
  cross: 'Bound by the master, and signed back',
  bound: 'Bound by the master',
  back: 'Claims this master, which has not bound it',
  filed: 'Filed here; no signature says so',
  none: 'Under no master',
};

export function LinkArrow({ link }: { link: Link }): ReactNode {
  const meaning = LINK_MEANINGS[link];
  return (
    <span className={`link-arrow link-${link}`} role="img" aria-label={meaning} title={meaning}>
      {LINK_ARROWS[link]}
    </span>
  );
}
