import type { ReactNode } from 'react';
import { FieldError, Label, Text } from 'react-aria-components';
import './field.css';

/** What every form control takes. A control without a `label` needs an `aria-label`. */
export interface FieldProps {
  label?: ReactNode;
  description?: ReactNode;
  /** Marks the control invalid and says why. */
  error?: string | null;
  className?: string;
}

export function FieldFrame({
  label,
  description,
  error,
  announcesError,
  children,
}: FieldProps & {
  /** For an error that answers a press, which a screen reader would otherwise miss. */
  announcesError?: boolean;
  children: ReactNode;
}): ReactNode {
  return (
    <>
      {label && <Label className="field-label">{label}</Label>}
      {children}
      {description && !error && (
        <Text slot="description" className="field-description">
          {description}
        </Text>
      )}
      <FieldError className="field-error">
        {error && announcesError ? <span role="alert">{error}</span> : (error ?? undefined)}
      </FieldError>
    </>
  );
}

/** The props of a react-aria field's root that follow from {@link FieldProps}. */
export function fieldRoot({ error, className }: FieldProps): {
  className: string;
  isInvalid: boolean;
  validationBehavior: 'aria';
} {
  return { className: `field ${className ?? ''}`, isInvalid: Boolean(error), validationBehavior: 'aria' };
}
