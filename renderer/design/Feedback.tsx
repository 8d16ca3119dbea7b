import { CircleAlert, CircleCheck, Info, type LucideIcon, TriangleAlert } from 'lucide-react';
import type { ReactNode } from 'react';
import { ProgressBar as AriaProgressBar } from 'react-aria-components';
import type { Progress } from '../../shared/activity';
import type { Failure } from '../../shared/errors';
import { classes } from './classes';
import { formatAmount, visibleLines } from './format';
import './feedback.css';

export type Tone = 'neutral' | 'success' | 'warning' | 'danger';

export const TONE_ICONS: Record<Tone, LucideIcon> = {
  neutral: Info,
  success: CircleCheck,
  warning: TriangleAlert,
  danger: CircleAlert,
};

export interface BadgeProps {
  tone?: Tone;
  icon?: LucideIcon;
  /** Shown on hover. */
  title?: string;
  mono?: boolean;
  children?: ReactNode;
}

export function Badge({ tone = 'neutral', icon: Icon, title, mono, children }: BadgeProps): ReactNode {
  return (
    <span className={classes('badge', `tone-${tone}`, mono && 'badge-mono')} title={title}>
      {Icon && <Icon aria-hidden />}
      {children}
    </span>
  );
}

export interface CalloutProps {
  tone?: Tone;
  icon?: LucideIcon;
  title?: ReactNode;
  /** Small buttons, shown under the text. */
  actions?: ReactNode;
  children?: ReactNode;
}

export function Callout({ tone = 'neutral', icon, title, actions, children }: CalloutProps): ReactNode {
  const Icon = icon ?? TONE_ICONS[tone];
  return (
    <div className={`callout tone-${tone}`} role={tone === 'danger' ? 'alert' : undefined}>
      <Icon aria-hidden />
      <div className="callout-body">
        {title && <strong className="selectable">{title}</strong>}
        {children && <div className="selectable">{children}</div>}
        {actions && <div className="callout-actions">{actions}</div>}
      </div>
    </div>
  );
}

/** Draws nothing without a failure. */
export function FailureCallout({
  failure,
  actions,
}: {
  failure: Failure | null | undefined;
  actions?: ReactNode;
}): ReactNode {
  if (!failure) return null;
  return (
    <Callout tone="danger" title={visibleLines(failure.message)} actions={actions}>
      {failure.hint && visibleLines(failure.hint)}
    </Callout>
  );
}

export interface ProgressBarProps {
  label: string;
  /** From 0 to 1; null where the amount of work is not known. */
  value: number | null;
  /** Shown at the right of the label: "3 of 10", "2 minutes left". */
  detail?: string;
  hideLabel?: boolean;
  tone?: Tone;
}

export function ProgressBar({
  label,
  value,
  detail,
  hideLabel,
  tone = 'success',
}: ProgressBarProps): ReactNode {
  return (
    <AriaProgressBar
      className={`progress progress-${tone}`}
      aria-label={label}
      value={(value ?? 0) * 100}
      isIndeterminate={value === null}
    >
      {!hideLabel && (
        <div className="progress-text">
          <span className="truncate">{label}</span>
          <span className="muted">{detail}</span>
        </div>
      )}
      <div className="progress-track">
        <div
          className={classes('progress-fill', value === null && 'progress-unknown')}
          style={value === null ? undefined : { width: `${Math.min(1, value) * 100}%` }}
        />
      </div>
    </AriaProgressBar>
  );
}

/** A call's progress; `label` stands in until the first report. */
export function TaskProgress({ label, progress }: { label: string; progress: Progress | null }): ReactNode {
  if (!progress) return <ProgressBar label={label} value={null} />;
  const value = progress.total ? progress.done / progress.total : null;
  return <ProgressBar label={visibleLines(progress.label)} value={value} detail={formatAmount(progress)} />;
}

export interface EmptyStateProps {
  icon: LucideIcon;
  title: string;
  /** What to do next. */
  children?: ReactNode;
  actions?: ReactNode;
}

export function EmptyState({ icon: Icon, title, children, actions }: EmptyStateProps): ReactNode {
  return (
    <div className="empty">
      <span className="empty-icon">
        <Icon aria-hidden />
      </span>
      <h2>{title}</h2>
      {children && <div className="empty-text">{children}</div>}
      {actions && <div className="empty-actions">{actions}</div>}
    </div>
  );
}
