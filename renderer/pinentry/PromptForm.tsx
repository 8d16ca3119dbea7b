import { type FormEvent, type ReactNode, useEffect, useLayoutEffect, useRef, useState } from 'react';
import type { Answer, PinentryBridge, Prompt, ShownPrompt } from '../../shared/prompt';
import { visible } from '../../shared/text';
import { Button } from '../design/Button';
import { Callout } from '../design/Feedback';
import { visibleLines } from '../design/format';
import { NewPassphraseFields, PassphraseField } from './PassphraseFields';
import { KeyCard, PromptHeader, PromptStatus } from './PromptParts';

const OK_LABELS: Record<Prompt['kind'], string> = {
  passphrase: 'Unlock',
  'new-passphrase': 'Set passphrase',
  confirm: 'Allow',
  message: 'OK',
};

export function PromptForm({ shown, bridge }: { shown: ShownPrompt; bridge: PinentryBridge }): ReactNode {
  const { id, prompt } = shown;
  const form = useRef<HTMLFormElement>(null);
  const [passphrase, setPassphrase] = useState('');
  const [repeated, setRepeated] = useState('');
  const [submitted, setSubmitted] = useState(false);
  const answer = (value: Answer): void => bridge.answer(id, value);

  useLayoutEffect(() => {
    const element = form.current as HTMLFormElement;
    const fit = (): void => bridge.fit(id, element.offsetHeight);
    const observer = new ResizeObserver(fit);
    observer.observe(element);
    fit();
    return () => observer.disconnect();
  }, [bridge, id]);

  useEffect(() => {
    const cancelOnEscape = (event: KeyboardEvent): void => {
      if (event.key === 'Escape' && !event.repeat && !event.isComposing)
        bridge.answer(id, { outcome: 'cancel' });
      // A key held down from the prompt before must not answer this one.
      if (event.key === 'Enter' && event.repeat) event.preventDefault();
    };
    window.addEventListener('keydown', cancelOnEscape, true);
    return () => window.removeEventListener('keydown', cancelOnEscape, true);
  }, [bridge, id]);

  function submit(event: FormEvent): void {
    event.preventDefault();
    if (prompt.kind === 'new-passphrase') {
      const isMissing = passphrase === '' && !prompt.allowEmpty;
      if (isMissing || passphrase !== repeated) {
        // Enter in the first field only moves on to the second.
        const [first, second] = form.current?.querySelectorAll('input') ?? [];
        setSubmitted(isMissing || repeated !== '' || document.activeElement !== first);
        return (isMissing ? first : second)?.focus();
      }
    }
    answer({ outcome: 'ok', passphrase });
  }

  const isUnprotected = prompt.kind === 'new-passphrase' && prompt.allowEmpty && passphrase === '';
  return (
    <form
      ref={form}
      className="prompt"
      data-prompt={id}
      aria-labelledby="prompt-title"
      aria-describedby="prompt-requester prompt-description"
      noValidate
      onSubmit={submit}
    >
      <div className="prompt-body">
        <PromptHeader prompt={prompt} />
        <p id="prompt-description" className="prompt-description selectable">
          {visibleLines(prompt.description)}
        </p>
        {prompt.key && <KeyCard promptKey={prompt.key} />}
        {prompt.error && <Callout tone="danger">{visibleLines(prompt.error)}</Callout>}
        {prompt.kind === 'passphrase' && (
          <PassphraseField prompt={prompt} value={passphrase} onChange={setPassphrase} />
        )}
        {prompt.kind === 'new-passphrase' && (
          <NewPassphraseFields
            prompt={prompt}
            value={passphrase}
            onChange={setPassphrase}
            repeated={repeated}
            onRepeat={setRepeated}
            submitted={submitted}
          />
        )}
      </div>
      <footer className="prompt-footer">
        <PromptStatus shown={shown} />
        {prompt.kind !== 'message' && (
          // A confirmation can appear while the user types elsewhere, so a stray key must deny.
          <Button
            autoFocus={prompt.kind === 'confirm' && !prompt.declineLabel}
            onPress={() => answer({ outcome: 'cancel' })}
          >
            {visible(prompt.cancelLabel ?? 'Cancel')}
          </Button>
        )}
        {prompt.kind === 'confirm' && prompt.declineLabel && (
          <Button autoFocus onPress={() => answer({ outcome: 'declined' })}>
            {visible(prompt.declineLabel)}
          </Button>
        )}
        <Button
          type="submit"
          variant={isUnprotected ? 'secondary' : 'primary'}
          autoFocus={prompt.kind === 'message'}
        >
          {visible(prompt.okLabel ?? (isUnprotected ? 'Use no passphrase' : OK_LABELS[prompt.kind]))}
        </Button>
      </footer>
    </form>
  );
}
