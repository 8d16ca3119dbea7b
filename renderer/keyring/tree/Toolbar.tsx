import { Download } from 'lucide-react';
import { type ReactNode, useLayoutEffect, useRef } from 'react';
import { useNavigation } from '../../app/navigation';
import { arrange, contributions } from '../../app/registry';
import { formatShortcut } from '../../app/shortcuts';
import { ActionButton, MenuButton, SearchField } from '../../design';
import type { Action, TreeViewName } from '../../feature';

export function toolbarActions(view: TreeViewName): Action[] {
  return arrange(contributions('toolbar').flatMap((actionsOf) => actionsOf(view)));
}

export function ImportMenu(): ReactNode {
  return <MenuButton label="Import" icon={Download} actions={contributions('importMenu').flat()} />;
}

function Search(): ReactNode {
  const search = useNavigation((navigation) => navigation.search);
  const focusRequest = useNavigation((navigation) => navigation.focusRequest);
  const input = useRef<HTMLInputElement>(null);
  useLayoutEffect(() => {
    if (focusRequest !== 'search' && focusRequest !== 'search-end') return;
    input.current?.focus();
    if (focusRequest === 'search') input.current?.select();
    useNavigation.setState({ focusRequest: null });
  }, [focusRequest]);

  return (
    <SearchField
      aria-label="Search keys"
      placeholder={`Search (${formatShortcut('Mod+F')})`}
      className="grow"
      inputRef={input}
      value={search}
      onChange={(text) => useNavigation.setState({ search: text })}
      onKeyDown={(event) => {
        if (event.key !== 'ArrowDown' && event.key !== 'Enter') return event.continuePropagation();
        event.preventDefault();
        document.querySelector<HTMLElement>('[role=tree]')?.focus();
      }}
    />
  );
}

export function Toolbar({ view }: { view: TreeViewName }): ReactNode {
  const actions = toolbarActions(view);
  const buttons = actions.filter((action) => action.primary).slice(0, 2);
  return (
    <div className="bar">
      <Search />
      <ImportMenu />
      {buttons.map((action, index) => (
        <ActionButton
          key={action.label}
          action={action}
          variant={index === buttons.length - 1 ? 'primary' : 'secondary'}
        />
      ))}
      <MenuButton iconOnly label="More" actions={actions.filter((action) => !buttons.includes(action))} />
    </div>
  );
}
