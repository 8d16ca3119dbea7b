import { type ReactNode, useState } from 'react';
import { titleOf } from '../../app/items';
import {
  Button,
  DetailsSection,
  LifeBadge,
  LinkArrow,
  NestBadge,
  shortFingerprint,
  UserIdText,
} from '../../design';
import type { Item } from '../../feature';
import { KeyLink } from './KeyLink';

const FIRST_SHOWN = 6;
const MORE_SHOWN = 100;

function Line({ item }: { item: Item }): ReactNode {
  if (item.kind === 'userId') {
    return (
      <>
        <span className="grow row">
          <UserIdText text={item.userId.text} />
        </span>
        <LifeBadge of={item.userId} />
        <NestBadge level={item.userId.nestLevel} />
      </>
    );
  }
  if (!('subkey' in item)) return <span className="grow truncate">{titleOf(item)}</span>;
  const { subkey } = item;
  return (
    <>
      {subkey.link !== 'none' && <LinkArrow link={subkey.link} />}
      <span className="grow truncate">
        {item.kind === 'loose' ? titleOf(item) : subkey.algorithm}{' '}
        <span className="muted">{subkey.usage.join(', ')}</span>
      </span>
      <LifeBadge of={subkey} />
      <span className="short-fingerprint">{shortFingerprint(subkey.fingerprint)}</span>
    </>
  );
}

/** Rows of the tree as links. Draws nothing for none. */
export function ChildList({ title, items }: { title: string; items: Item[] }): ReactNode {
  const [limit, setLimit] = useState(FIRST_SHOWN);
  if (items.length === 0) return null;
  return (
    <DetailsSection title={title}>
      <ul className="link-list">
        {items.slice(0, limit).map((item) => (
          <li key={item.id}>
            <KeyLink to={item.id}>
              <Line item={item} />
            </KeyLink>
          </li>
        ))}
      </ul>
      {items.length > limit && (
        <Button variant="link" size="small" onPress={() => setLimit(limit + MORE_SHOWN)}>
          Show {Math.min(MORE_SHOWN, items.length - limit)} more
        </Button>
      )}
    </DetailsSection>
  );
}
