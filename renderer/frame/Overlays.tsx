import { type ReactNode, Suspense, useEffect, useMemo, useRef } from 'react';
import { Popover } from 'react-aria-components';
import {
  CloseDialogContext,
  closePopover,
  type OpenMenu,
  type OpenPopover,
  useOverlays,
} from '../app/overlays';
import { showError } from '../app/toasts';
import { ActionMenu } from '../design/Menu';
import { PopoverPanel } from '../design/Popover';
import { Boundary } from './Boundary';

function closeMenu(): void {
  useOverlays.setState({ menu: null });
}

function ContextMenu({ x, y, label, actions }: OpenMenu): ReactNode {
  const anchor = useRef<HTMLSpanElement>(null);
  return (
    <>
      <span ref={anchor} style={{ position: 'fixed', left: x, top: y }} />
      <Popover
        isOpen
        onOpenChange={closeMenu}
        triggerRef={anchor}
        placement="right top"
        offset={2}
        className="floating"
        aria-label={label}
      >
        <ActionMenu aria-label={label} actions={actions} autoFocus="first" onClose={closeMenu} />
      </Popover>
    </>
  );
}

function AnchoredPopover({ anchor, label, content }: OpenPopover): ReactNode {
  const triggerRef = useMemo(() => ({ current: anchor }), [anchor]);
  return (
    <PopoverPanel isOpen onOpenChange={closePopover} triggerRef={triggerRef} label={label}>
      <Boundary inline>{content}</Boundary>
    </PopoverPanel>
  );
}

/** react-aria returns the focus to what opened an overlay. Where that has gone, as a menu has, this steps in. */
function useFocusReturn(isCovered: boolean): void {
  const lastFocused = useRef<HTMLElement>(null);
  useEffect(() => {
    const remember = ({ target }: FocusEvent): void => {
      if (target instanceof HTMLElement && target.closest('.frame')) lastFocused.current = target;
    };
    document.addEventListener('focusin', remember);
    return () => document.removeEventListener('focusin', remember);
  }, []);
  useEffect(() => {
    if (isCovered || document.activeElement !== document.body) return;
    const last = lastFocused.current;
    (last?.isConnected ? last : document.querySelector<HTMLElement>('[role=tree]'))?.focus();
  }, [isCovered]);
}

export function Overlays(): ReactNode {
  const { dialogs, menu, popover } = useOverlays();
  useFocusReturn(dialogs.length > 0 || menu !== null || popover !== null);
  return (
    <>
      {dialogs.map(({ id, content, close }) => (
        <CloseDialogContext key={id} value={close}>
          <Boundary
            onError={(error) => {
              close();
              showError(error);
            }}
          >
            <Suspense>{content}</Suspense>
          </Boundary>
        </CloseDialogContext>
      ))}
      {menu && <ContextMenu {...menu} />}
      {popover && <AnchoredPopover {...popover} />}
    </>
  );
}
