import { LoaderCircle, type LucideIcon } from 'lucide-react';
import type { ReactNode, Ref } from 'react';
import { Button as AriaButton, type ButtonProps as AriaButtonProps } from 'react-aria-components';
import { classes } from './classes';
import { Tooltip } from './Tooltip';
import './button.css';

export interface ButtonProps extends Omit<AriaButtonProps, 'children' | 'className'> {
  variant?: 'primary' | 'secondary' | 'ghost' | 'danger' | 'link';
  size?: 'small' | 'medium';
  icon?: LucideIcon;
  className?: string;
  children?: ReactNode;
  ref?: Ref<HTMLButtonElement>;
}

export function Spinner(): ReactNode {
  return <LoaderCircle className="spinner" aria-hidden />;
}

/** With `isPending` it shows a spinner and ignores presses, but keeps the focus. */
export function Button({
  variant = 'secondary',
  size = 'medium',
  icon: Icon,
  className,
  children,
  ...props
}: ButtonProps): ReactNode {
  return (
    <AriaButton {...props} className={classes('button', `button-${variant}`, `button-${size}`, className)}>
      {props.isPending ? <Spinner /> : Icon && <Icon aria-hidden />}
      {children}
    </AriaButton>
  );
}

export interface IconButtonProps extends Omit<ButtonProps, 'children'> {
  icon: LucideIcon;
  /** The tooltip and the screen reader's name. */
  label: string;
}

export function IconButton({ label, variant = 'ghost', className, ...props }: IconButtonProps): ReactNode {
  return (
    <Tooltip text={label}>
      <Button {...props} variant={variant} aria-label={label} className={classes('button-icon', className)} />
    </Tooltip>
  );
}
