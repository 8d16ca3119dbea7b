import { Check, ChevronsUpDown, Minus } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import * as Aria from 'react-aria-components';
import { classes } from './classes';
import { FieldFrame, type FieldProps, fieldRoot } from './Field';
import './choice.css';
import './menu.css';

export interface Option<Value extends string = string> {
  value: Value;
  label: string;
  description?: string;
  isDisabled?: boolean;
}

export interface ChoiceProps<Value extends string> extends FieldProps {
  options: readonly Option<Value>[];
  value: Value | null;
  onChange: (value: NoInfer<Value>) => void;
  isDisabled?: boolean;
  'aria-label'?: string;
}

function Caption({ label, description }: { label: ReactNode; description?: ReactNode }): ReactNode {
  return (
    <span className="choice-caption">
      <span>{label}</span>
      {description && <span className="muted small choice-description">{description}</span>}
    </span>
  );
}

export function Select<Value extends string>({
  label,
  description,
  options,
  onChange,
  ...props
}: ChoiceProps<Value> & { placeholder?: string }): ReactNode {
  return (
    <Aria.Select {...props} {...fieldRoot(props)} onChange={(key) => onChange(key as Value)}>
      <FieldFrame label={label} description={description} error={props.error}>
        <Aria.Button className="input-box select-box">
          <Aria.SelectValue className="grow truncate">
            {({ selectedText, defaultChildren }) => selectedText || defaultChildren}
          </Aria.SelectValue>
          <ChevronsUpDown aria-hidden />
        </Aria.Button>
      </FieldFrame>
      <Aria.Popover className="floating select-list" offset={4} placement="bottom start">
        <Aria.ListBox className="menu">
          {options.map((option) => (
            <Aria.ListBoxItem
              key={option.value}
              id={option.value}
              textValue={option.label}
              isDisabled={option.isDisabled}
              className="menu-item"
            >
              <Caption label={option.label} description={option.description} />
              <Check aria-hidden className="select-check" />
            </Aria.ListBoxItem>
          ))}
        </Aria.ListBox>
      </Aria.Popover>
    </Aria.Select>
  );
}

/** `segmented` draws a row of joined buttons, for two to five short options. */
export function RadioGroup<Value extends string>({
  label,
  description,
  options,
  onChange,
  segmented,
  ...props
}: ChoiceProps<Value> & { segmented?: boolean }): ReactNode {
  return (
    <Aria.RadioGroup
      {...props}
      {...fieldRoot(props)}
      orientation={segmented ? 'horizontal' : 'vertical'}
      onChange={(value) => onChange(value as Value)}
    >
      <FieldFrame label={label} description={description} error={props.error}>
        <div className={segmented ? 'segments' : 'radios'}>
          {options.map((option) => (
            <Aria.Radio
              key={option.value}
              value={option.value}
              isDisabled={option.isDisabled}
              className={segmented ? 'segment' : 'choice'}
            >
              {!segmented && <span className="choice-mark choice-radio" />}
              {segmented ? option.label : <Caption label={option.label} description={option.description} />}
            </Aria.Radio>
          ))}
        </div>
      </FieldFrame>
    </Aria.RadioGroup>
  );
}

interface ToggleProps {
  children?: ReactNode;
  description?: ReactNode;
  className?: string;
}

export function Checkbox({
  children,
  description,
  className,
  ...props
}: ToggleProps & Omit<Aria.CheckboxProps, keyof ToggleProps>): ReactNode {
  return (
    <Aria.Checkbox {...props} className={classes('choice', className)}>
      <span className="choice-mark">
        {props.isIndeterminate ? <Minus aria-hidden /> : <Check aria-hidden />}
      </span>
      {children && <Caption label={children} description={description} />}
    </Aria.Checkbox>
  );
}

/** For a setting that takes effect at once; in a form that is submitted, use a Checkbox. */
export function Switch({
  children,
  description,
  className,
  ...props
}: ToggleProps & Omit<Aria.SwitchProps, keyof ToggleProps>): ReactNode {
  return (
    <Aria.Switch {...props} className={classes('choice', className)}>
      <span className="choice-mark choice-switch" />
      {children && <Caption label={children} description={description} />}
    </Aria.Switch>
  );
}

/** What a dialog's one question offers: by value, its label, its description, and whether it is ruled out. */
export type Answers<Value extends string> = Record<
  Value,
  [label: string, description?: string, isDisabled?: boolean]
>;

/** The answer and its radio buttons. The first one is chosen, unless `initial` names another. */
export function useChoice<Value extends string>(
  { initial, ...naming }: ({ label: string } | { 'aria-label': string }) & { initial?: NoInfer<Value> },
  answers: Answers<Value>,
): [Value, ReactNode] {
  const values = Object.keys(answers) as [Value, ...Value[]];
  const [chosen, setChosen] = useState(initial ?? values[0]);
  const options = values.map((value) => {
    const [label, description, isDisabled] = answers[value];
    return { value, label, description, isDisabled };
  });
  const buttons = <RadioGroup {...naming} value={chosen} onChange={setChosen} options={options} />;
  return [chosen, buttons];
}
