import { CreditCard, HardDrive, KeyRound, LockOpen, Star, Tag } from 'lucide-react';
import type { ReactNode } from 'react';
import { visible } from '../../../shared/text';
import type { Key } from '../../../shared/tree';
import { contributions } from '../../app/registry';
import { useTree } from '../../app/tree';
import { Badge, LifeBadge } from '../../design';
import type { BadgeProps } from '../../design/Feedback';
import type { Item } from '../../feature';

/** A narrow tree shows the icon alone, to leave room for the name; a minor word goes first. */
function IconBadge({
  label,
  isMinor,
  ...badge
}: BadgeProps & { label: string; isMinor?: boolean }): ReactNode {
  return (
    <Badge title={label} {...badge}>
      <span className={isMinor ? 'badge-word-minor' : 'badge-word'}>{label}</span>
    </Badge>
  );
}

function SecretBadge({ of, showPresent }: { of: Key; showPresent: boolean }): ReactNode {
  if (of.secret === 'card') return <IconBadge icon={CreditCard} label="On card" />;
  if (of.secret === 'offline') return <IconBadge icon={HardDrive} label="Offline" />;
  if (of.secret === 'absent' || !showPresent) return null;
  if (!of.unprotected) return <IconBadge icon={KeyRound} label="Secret" isMinor />;
  return (
    <IconBadge tone="warning" icon={LockOpen} label="Unprotected" title="The secret key has no passphrase" />
  );
}

function Weak({ of }: { of: Key }): ReactNode {
  if (!of.weakness || of.revoked || of.expired) return null;
  return (
    <Badge tone="warning" title={of.weakness}>
      Weak
    </Badge>
  );
}

/** What is notable about a row, ending with whether it is alive. */
export function ItemBadges({ item }: { item: Item }): ReactNode {
  const isWorking = useTree((tree) => item.kind === 'master' && tree.workingKey === item.master.fingerprint);
  const key = item.kind === 'master' ? item.master : 'subkey' in item && item.subkey;
  // A subkey repeats what its master's row says about the secret only where it differs.
  const differs = item.kind === 'subkey' && item.subkey.unprotected && !item.master.unprotected;
  return (
    <>
      {isWorking && <IconBadge tone="success" icon={Star} label="Working key" />}
      {'subkey' in item && item.subkey.tag !== null && (
        <Badge icon={Tag} title="Usage tag">
          <span className="truncate badge-tag">{visible(item.subkey.tag)}</span>
        </Badge>
      )}
      {item.kind === 'ghost' && <Badge>Ghost</Badge>}
      {key && <SecretBadge of={key} showPresent={item.kind !== 'subkey' || Boolean(differs)} />}
      {item.kind === 'master' && item.master.disabled && <Badge tone="warning">Disabled</Badge>}
      {key && key.flaw && (
        <Badge tone="danger" title={key.flaw}>
          Unusable
        </Badge>
      )}
      {key && <Weak of={key} />}
      {contributions('RowBadges').map((RowBadges, index) => (
        <RowBadges key={index} item={item} />
      ))}
      {key && <LifeBadge of={key} />}
      {item.kind === 'userId' && <LifeBadge of={item.userId} />}
    </>
  );
}
