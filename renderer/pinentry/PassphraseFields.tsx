import { ArrowBigUpDash, Dices, Eye, EyeOff } from 'lucide-react';
import { type ReactNode, useEffect, useState } from 'react';
import { flushSync } from 'react-dom';
import type { NewPassphrasePrompt, PassphrasePrompt } from '../../shared/prompt';
import { visible } from '../../shared/text';
import { IconButton } from '../design/Button';
import { ProgressBar } from '../design/Feedback';
import { TextField } from '../design/TextField';
import type * as Strength from './strength';

interface FieldProps<Of> {
  prompt: Of;
  value: string;
  onChange(value: string): void;
}

function useCapsLock(): boolean {
  const [isOn, setOn] = useState(false);
  useEffect(() => {
    const events = ['keydown', 'keyup', 'pointerdown', 'pointermove'] as const;
    const observe = (event: KeyboardEvent | PointerEvent): void => {
      // On Linux the Caps Lock key's own events carry the state from before it, or always "on".
      const isToggle = 'key' in event && event.key === 'CapsLock' && navigator.userAgent.includes('Linux');
      if (!isToggle) setOn(event.getModifierState('CapsLock'));
      else if (event.type === 'keydown') setOn(!event.getModifierState('CapsLock'));
    };
    for (const name of events) window.addEventListener(name, observe, true);
    return () => events.forEach((name) => window.removeEventListener(name, observe, true));
  }, []);
  return isOn;
}

function CapsLockWarning(): ReactNode {
  const isOn = useCapsLock();
  return (
    <p className="caps-lock small" role="status">
      {isOn && (
        <>
          <ArrowBigUpDash aria-hidden /> Caps Lock is on
        </>
      )}
    </p>
  );
}

function RevealButton({ shown, onChange }: { shown: boolean; onChange(shown: boolean): void }): ReactNode {
  // Chromium moves the caret to the start when it redraws a field with another type.
  function toggle(): void {
    const field = document.activeElement instanceof HTMLInputElement ? document.activeElement : undefined;
    const [start, end] = [field?.selectionStart ?? 0, field?.selectionEnd ?? 0];
    flushSync(() => onChange(!shown));
    field?.getBoundingClientRect();
    field?.setSelectionRange(start, end);
  }

  return (
    <IconButton
      size="small"
      icon={shown ? EyeOff : Eye}
      label={shown ? 'Hide what is typed' : 'Show what is typed'}
      preventFocusOnPress
      onPress={toggle}
    />
  );
}

export function PassphraseField({ prompt, value, onChange }: FieldProps<PassphrasePrompt>): ReactNode {
  const [shown, setShown] = useState(false);
  return (
    <div className="prompt-fields">
      <TextField
        autoFocus
        autoComplete="off"
        label={visible(prompt.label ?? 'Passphrase')}
        type={shown ? 'text' : 'password'}
        value={value}
        onChange={onChange}
        trailing={<RevealButton shown={shown} onChange={setShown} />}
      />
      <CapsLockWarning />
    </div>
  );
}

/** The dictionaries are large, so they load after the window is up. */
function useStrength(): typeof Strength | undefined {
  const [strength, setStrength] = useState<typeof Strength>();
  useEffect(() => void import('./strength').then(setStrength), []);
  return strength;
}

function StrengthMeter({
  rating,
  idleText,
}: {
  rating: Strength.Rating | undefined;
  idleText: string;
}): ReactNode {
  return (
    <div className="strength">
      <ProgressBar label="Strength" hideLabel value={rating?.fraction ?? 0} tone={rating?.tone} />
      <p className="muted small" role="status">
        {rating && <strong>{rating.verdict}. </strong>}
        {rating?.advice ?? idleText}
      </p>
    </div>
  );
}

interface NewFieldsProps extends FieldProps<NewPassphrasePrompt> {
  repeated: string;
  onRepeat(value: string): void;
  /** Set once the user has tried to go on. */
  submitted: boolean;
}

export function NewPassphraseFields({
  prompt,
  value,
  onChange,
  repeated,
  onRepeat,
  submitted,
}: NewFieldsProps): ReactNode {
  const [shown, setShown] = useState(false);
  const [generated, setGenerated] = useState<string>();
  const strength = useStrength();
  const type = shown ? 'text' : 'password';

  async function generate(): Promise<void> {
    const words = (await import('./strength')).generatePassphrase();
    setGenerated(words);
    setShown(true);
    onChange(words);
    onRepeat(words);
  }

  const rating = value === '' ? undefined : strength?.ratePassphrase(value, prompt.key?.label ?? '');
  if (rating && value === generated) rating.advice = 'Write it down now: it cannot be recovered.';
  const differs = submitted ? value !== repeated : !value.startsWith(repeated);
  return (
    <div className="prompt-fields">
      <TextField
        autoFocus
        autoComplete="off"
        label={visible(prompt.label ?? 'New passphrase')}
        type={type}
        value={value}
        onChange={onChange}
        error={submitted && value === '' && !prompt.allowEmpty ? 'Enter a passphrase.' : undefined}
      />
      <StrengthMeter rating={rating} idleText="Several unrelated words are strong and easy to remember." />
      <TextField
        autoComplete="off"
        label="Repeat"
        type={type}
        value={repeated}
        onChange={onRepeat}
        error={differs ? 'The two do not match.' : undefined}
      />
      {/* Drawn inside the first field, but last in order, so that Tab leads from field to field. */}
      <div className="field-tools">
        <IconButton
          size="small"
          icon={Dices}
          label="Generate one"
          preventFocusOnPress
          onPress={() => void generate()}
        />
        <RevealButton shown={shown} onChange={setShown} />
      </div>
      <CapsLockWarning />
    </div>
  );
}
