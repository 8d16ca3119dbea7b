import type { ReactNode } from 'react';
import * as Aria from 'react-aria-components';
import './menu.css';

interface PanelProps extends Pick<Aria.PopoverProps, 'triggerRef' | 'isOpen' | 'onOpenChange'> {
  /** The screen reader's name for it. */
  label: string;
  children: ReactNode;
}

export function PopoverPanel({ label, children, ...props }: PanelProps): ReactNode {
  return (
    <Aria.Popover {...props} className="floating" placement="bottom" offset={6}>
      <Aria.Dialog aria-label={label} className="popover">
        {children}
      </Aria.Dialog>
    </Aria.Popover>
  );
}
