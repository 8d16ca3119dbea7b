import { Minus, Plus, Search, X } from 'lucide-react';
import type { ReactNode, Ref } from 'react';
import * as Aria from 'react-aria-components';
import { classes } from './classes';
import { FieldFrame, type FieldProps, fieldRoot } from './Field';

export interface TextFieldProps extends FieldProps, Omit<Aria.TextFieldProps, 'className' | 'children'> {
  placeholder?: string;
  mono?: boolean;
}

export function TextField({
  label,
  description,
  placeholder,
  mono,
  trailing,
  inputRef,
  ...props
}: TextFieldProps & {
  /** Shown inside the box at its right end: a unit, or small icon buttons. */
  trailing?: ReactNode;
  inputRef?: Ref<HTMLInputElement>;
}): ReactNode {
  return (
    <Aria.TextField {...props} {...fieldRoot(props)}>
      <FieldFrame label={label} description={description} error={props.error}>
        <div className="input-box">
          <Aria.Input
            ref={inputRef}
            className={classes(mono && 'mono')}
            placeholder={placeholder}
            spellCheck={false}
          />
          {trailing}
        </div>
      </FieldFrame>
    </Aria.TextField>
  );
}

/** With `className="grow"` inside a column it fills the height. */
export function TextArea({
  label,
  description,
  placeholder,
  mono,
  rows = 4,
  inputRef,
  ...props
}: TextFieldProps & { rows?: number; inputRef?: Ref<HTMLTextAreaElement> }): ReactNode {
  return (
    <Aria.TextField {...props} {...fieldRoot(props)}>
      <FieldFrame label={label} description={description} error={props.error}>
        <Aria.TextArea
          ref={inputRef}
          className={classes('input-box', 'text-area', mono && 'mono')}
          placeholder={placeholder}
          rows={rows}
          spellCheck={false}
        />
      </FieldFrame>
    </Aria.TextField>
  );
}

export interface NumberFieldProps extends FieldProps, Omit<Aria.NumberFieldProps, 'className' | 'children'> {
  /** "minutes", "days". */
  unit?: string;
}

/** `onChange` fires on Enter, on blur and on a step, never with an empty field. */
export function NumberField({ label, description, unit, onChange, ...props }: NumberFieldProps): ReactNode {
  return (
    <Aria.NumberField
      isWheelDisabled
      {...props}
      {...fieldRoot(props)}
      onChange={(value) => Number.isNaN(value) || onChange?.(value)}
    >
      <FieldFrame label={label} description={description} error={props.error}>
        <Aria.Group className="input-box number-box">
          <Aria.Input />
          {unit && <span className="muted small">{unit}</span>}
          <Aria.Button slot="decrement" className="input-button">
            <Minus aria-hidden />
          </Aria.Button>
          <Aria.Button slot="increment" className="input-button">
            <Plus aria-hidden />
          </Aria.Button>
        </Aria.Group>
      </FieldFrame>
    </Aria.NumberField>
  );
}

export interface SearchFieldProps extends Omit<Aria.SearchFieldProps, 'className' | 'children'> {
  'aria-label': string;
  placeholder?: string;
  className?: string;
  inputRef?: Ref<HTMLInputElement>;
}

export function SearchField({ placeholder, className, inputRef, ...props }: SearchFieldProps): ReactNode {
  return (
    <Aria.SearchField {...props} className={classes('input-box', 'search-box', className)}>
      <Search aria-hidden className="muted" />
      <Aria.Input ref={inputRef} placeholder={placeholder} spellCheck={false} />
      <Aria.Button className="input-button">
        <X aria-hidden />
      </Aria.Button>
    </Aria.SearchField>
  );
}
