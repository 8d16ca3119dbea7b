import { ChevronDown, ChevronRight, Ellipsis } from 'lucide-react';
import { Fragment, type ReactNode } from 'react';
import * as Aria from 'react-aria-components';
import { arrange, runAction } from '../app/registry';
import { formatShortcut } from '../app/shortcuts';
import type { Action, Actions } from '../feature';
import { Button, type ButtonProps, IconButton } from './Button';
import { classes } from './classes';
import './menu.css';

interface EntryProps {
  action: Action;
  /** Whether other entries have an icon, which this one's label lines up with. */
  hasGutter: boolean;
  onClose?: () => void;
}

function Entry({ action, hasGutter, onClose }: EntryProps): ReactNode {
  const { label, icon: Icon, group, shortcut, disabledReason, submenu } = action;
  const item = (
    <Aria.MenuItem
      textValue={label}
      isDisabled={Boolean(disabledReason)}
      className={classes('menu-item', group === 'danger' && 'menu-item-danger')}
      onAction={submenu ? undefined : () => runAction(action)}
    >
      {Icon ? <Icon aria-hidden /> : hasGutter && <span className="menu-icon" />}
      <Aria.Text slot="label" className="menu-text">
        {label}
        {disabledReason && <span className="small"> {disabledReason}</span>}
      </Aria.Text>
      {shortcut && <Aria.Keyboard className="menu-shortcut" data-keys={formatShortcut(shortcut)} />}
      {submenu && <ChevronRight aria-hidden />}
    </Aria.MenuItem>
  );
  if (!submenu) return item;
  return (
    <Aria.SubmenuTrigger>
      {item}
      <Aria.Popover className="floating" offset={0} crossOffset={-4}>
        <ActionMenu actions={submenu} onClose={onClose} />
      </Aria.Popover>
    </Aria.SubmenuTrigger>
  );
}

export function ActionMenu({
  actions,
  ...props
}: { actions: Actions } & Pick<Aria.MenuProps<object>, 'aria-label' | 'autoFocus' | 'onClose'>): ReactNode {
  const arranged = arrange(actions);
  const groupAt = (index: number): string => arranged[index]?.group ?? 'edit';
  return (
    <Aria.Menu {...props} className="menu">
      {arranged.map((action, index) => (
        <Fragment key={action.label}>
          {index > 0 && groupAt(index) !== groupAt(index - 1) && (
            <Aria.Separator className="menu-separator" />
          )}
          <Entry action={action} hasGutter={arranged.some(({ icon }) => icon)} onClose={props.onClose} />
        </Fragment>
      ))}
    </Aria.Menu>
  );
}

export interface MenuButtonProps extends Pick<ButtonProps, 'icon' | 'size' | 'variant' | 'isDisabled'> {
  label: string;
  actions: Actions;
  /** Shows the icon alone, "…" unless another is given. */
  iconOnly?: boolean;
}

/** Draws nothing where there is no action. */
export function MenuButton({ label, actions, iconOnly, ...button }: MenuButtonProps): ReactNode {
  if (!actions.some(Boolean)) return null;
  return (
    <Aria.MenuTrigger>
      {iconOnly ? (
        <IconButton icon={Ellipsis} {...button} label={label} />
      ) : (
        <Button {...button}>
          {label}
          <ChevronDown aria-hidden className="menu-chevron" />
        </Button>
      )}
      <Aria.Popover className="floating" placement="bottom end" offset={4}>
        <ActionMenu actions={actions} />
      </Aria.Popover>
    </Aria.MenuTrigger>
  );
}

export function ActionButton({
  action,
  ...button
}: { action: Action } & Pick<ButtonProps, 'size' | 'variant'>): ReactNode {
  const { label, icon, submenu, disabledReason } = action;
  const shared = { ...button, icon, isDisabled: Boolean(disabledReason) };
  if (submenu) return <MenuButton {...shared} label={label} actions={submenu} />;
  return (
    <Button {...shared} onPress={() => runAction(action)}>
      {label}
    </Button>
  );
}
