import { Ghost, GripVertical, Inbox } from 'lucide-react';
import { memo, type ReactNode } from 'react';
import { visible } from '../../../shared/text';
import { masterOf } from '../../app/items';
import { Avatar, classes, LinkArrow, MasterAvatar, shortFingerprint, UserIdText } from '../../design';
import type { Item } from '../../feature';
import { Standing } from '../details/Standing';
import { ItemBadges } from './ItemBadges';

function Name({ item }: { item: Item }): ReactNode {
  switch (item.kind) {
    case 'master':
      return (
        <>
          <MasterAvatar master={item.master} size="small" />
          <UserIdText text={item.master.userIds[0]?.text} />
        </>
      );
    case 'ghost':
      return (
        <>
          <Avatar size="small" look="dashed" icon={Ghost} />
          <UserIdText text={item.ghost.userId} />
        </>
      );
    case 'orphans':
      return (
        <>
          <Avatar size="small" look="dashed" icon={Inbox} />
          <span className="user-id-name">Orphans</span>
        </>
      );
    case 'userId':
      return (
        <>
          <span aria-hidden className="tree-mark tree-at" />
          <UserIdText text={item.userId.text} />
        </>
      );
    case 'subkey':
    case 'loose': {
      const { link, algorithm, usage, loose } = item.subkey;
      return (
        <>
          {link === 'none' ? <GripVertical aria-hidden className="tree-mark" /> : <LinkArrow link={link} />}
          <span className="truncate tree-subkey">
            {algorithm} <span className="muted">{usage.join(', ')}</span>{' '}
            {loose?.comment && <bdi className="muted">{visible(loose.comment)}</bdi>}
          </span>
        </>
      );
    }
  }
}

const Cells = memo(function Cells({ item }: { item: Item }): ReactNode {
  const key = item.kind === 'master' ? item.master : 'subkey' in item && item.subkey;
  return (
    <>
      <span className="tree-name">
        <Name item={item} />
        <ItemBadges item={item} />
      </span>
      {item.kind === 'master' && <span className="tree-algorithm truncate">{item.master.algorithm}</span>}
      {key && <span className="tree-fingerprint short-fingerprint">{shortFingerprint(key.fingerprint)}</span>}
      <span className="tree-standing">
        <Standing item={item} inRow />
      </span>
    </>
  );
});

export interface TreeRowProps {
  item: Item;
  index: number;
  top: number;
  height: number;
  level: 1 | 2;
  position: number;
  siblings: number;
  /** undefined for a row without children. */
  isOpen: boolean | undefined;
  isSelected: boolean;
  isCursor: boolean;
  isDragged: boolean;
}

export function rowElementId(item: Item): string {
  return `row-${item.id.replace(/[^\w:]/g, (character) => `-${character.charCodeAt(0)}-`)}`;
}

export const TreeRow = memo(function TreeRow(props: TreeRowProps): ReactNode {
  const { item, level, isOpen } = props;
  return (
    <div
      id={rowElementId(item)}
      role="treeitem"
      aria-level={level}
      aria-posinset={props.position + 1}
      aria-setsize={props.siblings}
      aria-expanded={isOpen}
      aria-selected={props.isSelected}
      data-index={props.index}
      data-kind={item.kind}
      data-master={masterOf(item)?.fingerprint}
      className={classes('tree-row', props.isCursor && 'tree-cursor', props.isDragged && 'tree-dragged')}
      style={{ top: props.top, height: props.height }}
    >
      {level === 1 && <span className="tree-fold"></span>}
      <Cells item={item} />
    </div>
  );
});
