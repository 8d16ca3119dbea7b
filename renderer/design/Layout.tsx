import { ChevronRight, type LucideIcon } from 'lucide-react';
import { type MouseEvent, type ReactNode, useId } from 'react';
import { classes } from './classes';
import type { Tone } from './Feedback';
import './layout.css';

interface BoxProps {
  /** In steps of 4 pixels. */
  gap?: 0 | 1 | 2 | 3 | 4 | 5 | 6 | 8;
  className?: string;
  children?: ReactNode;
}

export function Stack({ gap = 3, className, children }: BoxProps): ReactNode {
  return (
    <div className={classes('stack', className)} style={{ gap: gap * 4 }}>
      {children}
    </div>
  );
}

export function Row({
  gap = 2,
  align = 'center',
  justify,
  wrap,
  className,
  children,
}: BoxProps & {
  align?: 'start' | 'center' | 'end' | 'baseline';
  justify?: 'end' | 'space-between';
  wrap?: boolean;
}): ReactNode {
  return (
    <div
      className={classes('row', className)}
      style={{
        gap: gap * 4,
        alignItems: align,
        justifyContent: justify,
        flexWrap: wrap ? 'wrap' : undefined,
      }}
    >
      {children}
    </div>
  );
}

/** Fields side by side, in columns of equal width. */
export function Columns({ children }: { children: ReactNode }): ReactNode {
  return <div className="columns">{children}</div>;
}

export interface PageProps {
  title: string;
  /** One short line beside the title. */
  description?: ReactNode;
  actions?: ReactNode;
  /** The content takes the whole width and height, instead of a column of reading width. */
  fill?: boolean;
  children: ReactNode;
}

export function Page({ title, description, actions, fill, children }: PageProps): ReactNode {
  return (
    <div className="page">
      <header className="bar page-bar">
        <h1>{title}</h1>
        <span className="grow truncate muted">{description}</span>
        {actions}
      </header>
      <div className="page-scroll" data-region>
        <div className={classes('page-content', fill && 'page-fill')}>{children}</div>
      </div>
    </div>
  );
}

export interface SectionProps {
  title: string;
  description?: ReactNode;
  /** Small buttons at the right of the title. */
  actions?: ReactNode;
  children?: ReactNode;
}

function TitledSection({
  title,
  description,
  actions,
  children,
  className,
  heading: Heading,
}: SectionProps & { className: string; heading: 'h2' | 'h3' }): ReactNode {
  return (
    <section className={className}>
      <div className="section-head">
        <div className="grow">
          <Heading>{title}</Heading>
          {description && <p className="muted small">{description}</p>}
        </div>
        {actions}
      </div>
      {children}
    </section>
  );
}

/** A titled part of a `Page`. Put `SettingRow`s or `ListRow`s in a `List` inside it. */
export function Section(props: SectionProps): ReactNode {
  return <TitledSection {...props} className="section" heading="h2" />;
}

/** A titled part of the details pane or of a dialog. */
export function DetailsSection(props: SectionProps): ReactNode {
  return <TitledSection {...props} className="section details-section" heading="h3" />;
}

/** A bordered card of rows; `plain` leaves out the card, for the details pane. */
export function List({
  plain,
  ...props
}: {
  plain?: boolean;
  'aria-label'?: string;
  children: ReactNode;
}): ReactNode {
  return <ul {...props} className={plain ? 'list list-plain' : 'list'} />;
}

export interface ListRowProps {
  icon?: LucideIcon;
  /** Colours the icon. */
  tone?: Tone;
  title: ReactNode;
  description?: ReactNode;
  /** Badges, buttons or a control, at the right. */
  actions?: ReactNode;
  /** Shown under the row at its full width. */
  children?: ReactNode;
  onContextMenu?(event: MouseEvent): void;
}

export function ListRow({
  icon: Icon,
  tone = 'neutral',
  title,
  description,
  actions,
  children,
  onContextMenu,
}: ListRowProps): ReactNode {
  return (
    <li className="list-row" onContextMenu={onContextMenu}>
      <div className="list-line">
        {Icon && (
          <span className={`list-icon tone-${tone}`}>
            <Icon aria-hidden />
          </span>
        )}
        <div className="grow">
          <div className="list-title">{title}</div>
          {description && <div className="list-description">{description}</div>}
        </div>
        {actions && <div className="list-actions">{actions}</div>}
      </div>
      {children}
    </li>
  );
}

/** A row of a `List` with a control at its right. Give the control the same text as its `aria-label`. */
export function SettingRow({
  label,
  description,
  children,
}: {
  label: string;
  description?: ReactNode;
  children?: ReactNode;
}): ReactNode {
  return <ListRow title={label} description={description} actions={children} />;
}

/** A two-column table of `Fact`s. */
export function Facts({ children }: { children: ReactNode }): ReactNode {
  return <dl className="facts">{children}</dl>;
}

export function Fact({ label, children }: { label: string; children: ReactNode }): ReactNode {
  return (
    <>
      <dt>{label}</dt>
      <dd className="selectable">{children}</dd>
    </>
  );
}

/** Folds away what few people need, such as a dialog's advanced options. */
export function Disclosure({
  title,
  defaultOpen,
  children,
}: {
  title: ReactNode;
  defaultOpen?: boolean;
  children: ReactNode;
}): ReactNode {
  const id = useId();
  return (
    <details className="disclosure" open={defaultOpen} aria-labelledby={id}>
      <summary id={id}>
        <ChevronRight aria-hidden />
        {title}
      </summary>
      <Stack gap={4}>{children}</Stack>
    </details>
  );
}
