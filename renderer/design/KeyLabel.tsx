import type { LucideIcon } from 'lucide-react';
import type { ReactNode } from 'react';
import { isOwn, type Master } from '../../shared/tree';
import { identityOf } from '../app/items';
import { useMaster } from '../app/tree';
import { classes } from './classes';
import { shortFingerprint } from './format';
import { LifeBadge } from './KeyBadges';
import './key.css';

function initials(name: string): string {
  const words = name.replace(/\(.*?\)|@.*/g, '').match(/[\p{L}\p{N}][^\s]*/gu) ?? [];
  const chosen = words.length > 1 ? [words[0], words.at(-1)] : words;
  return chosen.map((word) => String.fromCodePoint(word?.codePointAt(0) ?? 32).toUpperCase()).join('') || '?';
}

export interface AvatarProps {
  size?: 'small' | 'medium' | 'large';
  /** Own keys are drawn in the accent colour, and what has no master with a dashed line. */
  look?: 'plain' | 'own' | 'dashed';
  icon?: LucideIcon;
  /** Drawn as initials where there is no icon. */
  name?: string;
}

export function Avatar({ size = 'medium', look = 'plain', icon: Icon, name = '' }: AvatarProps): ReactNode {
  return (
    <span
      aria-hidden
      className={`avatar avatar-${size} avatar-${look}`}
      data-initials={Icon ? '' : initials(name)}
    >
      {Icon && <Icon />}
    </span>
  );
}

export function MasterAvatar({ master, size }: { master: Master; size?: AvatarProps['size'] }): ReactNode {
  const { name } = identityOf(master.userIds[0]?.text);
  return <Avatar size={size} look={isOwn(master) ? 'own' : 'plain'} name={name} />;
}

/** A user ID on one line: the name, then the address in grey. */
export function UserIdText({ text }: { text: string | undefined }): ReactNode {
  const { name, address } = identityOf(text);
  return (
    <span className="user-id truncate">
      <bdi className="user-id-name">{name}</bdi> {address && <bdi className="muted">{address}</bdi>}
    </span>
  );
}

export interface KeyLabelProps {
  fingerprint: string;
  /** Shown in place of the primary user ID, and for a key that is not in the keyring. */
  userId?: string;
  /** On one line, without the fingerprint. */
  compact?: boolean;
}

/** Whose key it is: avatar, name, address, short fingerprint, and whether it is alive. */
export function KeyLabel({ fingerprint, userId, compact }: KeyLabelProps): ReactNode {
  const master = useMaster(fingerprint);
  const text = userId ?? master?.userIds[0]?.text ?? (master ? undefined : 'Unknown key');
  const { name, address } = identityOf(text);
  const look = master && isOwn(master) ? 'own' : 'plain';
  return (
    <span className={classes('key-label', compact && 'key-label-compact')}>
      <Avatar size={compact ? 'small' : 'medium'} look={look} name={name} />
      {compact ? (
        <UserIdText text={text} />
      ) : (
        <span className="key-label-lines">
          <bdi className="truncate user-id-name">{name}</bdi>{' '}
          <span className="key-label-second">
            {address && <bdi className="truncate">{address}</bdi>}{' '}
            <span className="short-fingerprint">{shortFingerprint(fingerprint)}</span>
          </span>
        </span>
      )}
      {master && <LifeBadge of={compact ? { ...master, expires: null } : master} />}
    </span>
  );
}
