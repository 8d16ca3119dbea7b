import { AtSign, Ghost, Inbox, KeyRound, Layers } from 'lucide-react';
import { memo, type ReactNode, startTransition, useEffect, useState } from 'react';
import { identityOf, nameOf, titleOf } from '../../app/items';
import { useNavigation } from '../../app/navigation';
import { actionsFor } from '../../app/registry';
import { useSelectedItems } from '../../app/selection';
import { isTextField } from '../../app/shortcuts';
import { ActionButton, Avatar, formatCount, MasterAvatar, MenuButton } from '../../design';
import type { Item } from '../../feature';
import { Boundary } from '../../frame/Boundary';
import { ItemBadges } from '../tree/ItemBadges';
import { ChildList } from './ChildList';
import { ItemBody } from './ItemBody';
import { Standing } from './Standing';
import './details.css';

const MOST_BUTTONS = 3;
const ICONS = { userId: AtSign, subkey: KeyRound, loose: KeyRound, ghost: Ghost, orphans: Inbox };

function subtitleOf(item: Item): string | null {
  switch (item.kind) {
    case 'master':
      return identityOf(item.master.userIds[0]?.text).address;
    case 'userId':
      return identityOf(item.userId.text).address;
    case 'ghost':
      return identityOf(item.ghost.userId).address;
    case 'subkey':
      return nameOf(item.master);
    case 'loose':
      if (item.ghost) return `Filed under ${identityOf(item.ghost.userId).name}`;
      return item.master ? `Filed under ${nameOf(item.master)}` : 'Orphan';
    case 'orphans':
      return null;
  }
}

function Portrait({ item }: { item: Item | undefined }): ReactNode {
  if (!item) return <Avatar size="large" icon={Layers} />;
  if (item.kind === 'master') return <MasterAvatar size="large" master={item.master} />;
  const isBound = item.kind === 'userId' || item.kind === 'subkey';
  return <Avatar size="large" icon={ICONS[item.kind]} look={isBound ? 'plain' : 'dashed'} />;
}

const Details = memo(function Details({ items }: { items: Item[] }): ReactNode {
  const item = items.length === 1 ? items[0] : undefined;
  const actions = actionsFor(items);
  const buttons = actions.filter((action) => action.primary && !action.disabledReason).slice(0, MOST_BUTTONS);
  return (
    <>
      <div className="details-head">
        <div className="details-identity">
          <Portrait item={item} />
          <div className="grow selectable">
            <h2>
              <bdi>{item ? titleOf(item) : `${formatCount(items.length)} selected`}</bdi>
            </h2>
            <bdi className="muted">{item && subtitleOf(item)}</bdi>
          </div>
        </div>
        <div className="details-actions">
          {buttons.map((action) => (
            <ActionButton key={action.label} action={action} size="small" />
          ))}
          <MenuButton
            iconOnly={buttons.length > 0}
            label={buttons.length > 0 ? 'More actions' : 'Actions'}
            size="small"
            variant="secondary"
            actions={actions.filter((action) => !buttons.includes(action))}
          />
        </div>
        <div className="details-badges">
          {item && <Standing item={item} />}
          {item && <ItemBadges item={item} />}
        </div>
      </div>
      {item ? <ItemBody item={item} /> : <ChildList title="Selection" items={items} />}
    </>
  );
});

/** Like `useDeferredValue`, but during a search it also waits for the frame that shows the matches. */
function useFollowing<Value>(value: Value): Value {
  const [shown, setShown] = useState(value);
  useEffect(() => {
    const show = (): void => startTransition(() => setShown(value));
    if (!isTextField(document.activeElement)) return show();
    let timer: number | undefined;
    const frame = requestAnimationFrame(() => {
      timer = window.setTimeout(show, 4);
    });
    return () => {
      cancelAnimationFrame(frame);
      clearTimeout(timer);
    };
  }, [value]);
  return shown;
}

export function DetailsPane(): ReactNode {
  // The tree answers a key press first, and this pane follows.
  const items = useFollowing(useSelectedItems());
  return (
    <section
      className="details"
      aria-label="Details"
      data-region
      onKeyDown={(event) => {
        const isInPane = event.currentTarget.contains(event.target as Node);
        if (event.key === 'Escape' && isInPane) useNavigation.setState({ focusRequest: 'tree' });
      }}
    >
      {items.length === 0 ? (
        <p className="details-nothing muted">Select a key to see its details.</p>
      ) : (
        <div className="details-content" key={items.length === 1 ? items[0]?.id : 'many'}>
          <Boundary inline>
            <Details items={items} />
          </Boundary>
        </div>
      )}
    </section>
  );
}
