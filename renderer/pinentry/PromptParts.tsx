import { KeyRound } from 'lucide-react';
import { type ReactNode, useEffect, useState } from 'react';
import type { Prompt, PromptKey, ShownPrompt } from '../../shared/prompt';
import { groupFingerprint, splitUserId, visible } from '../../shared/text';

const COUNTDOWN_FROM_SECONDS = 120;

export function PromptHeader({ prompt }: { prompt: Prompt }): ReactNode {
  return (
    <header className="prompt-header">
      <img src="icon.svg" alt="" width={44} height={44} draggable={false} />
      <div className="grow">
        <h1 id="prompt-title">{visible(prompt.title)}</h1>
        <p id="prompt-requester" className="muted">
          Requested by <strong>{visible(prompt.requester)}</strong>
        </p>
      </div>
    </header>
  );
}

export function KeyCard({ promptKey }: { promptKey: PromptKey }): ReactNode {
  const { fingerprint, label, algorithm } = promptKey;
  const { name, address } = splitUserId(label);
  const isHex = /^[0-9A-F]+$/.test(fingerprint);
  return (
    <div className="prompt-key" role="group" aria-label="Key">
      <KeyRound aria-hidden />
      <p className="prompt-key-owner selectable">
        <strong>{visible(name || (address ?? 'Unnamed key'))}</strong>{' '}
        {name && address && <span className="muted">{visible(address)}</span>}
      </p>
      <span className="prompt-key-code">{visible(algorithm)}</span>
      <p className="prompt-key-code prompt-key-fingerprint selectable">
        {isHex ? groupFingerprint(fingerprint) : visible(fingerprint)}
      </p>
    </div>
  );
}

function useSecondsUntil(deadline: number | null): number {
  const [now, setNow] = useState(Date.now);
  useEffect(() => {
    if (deadline === null) return;
    const timer = setInterval(() => setNow(Date.now()), 500);
    return () => clearInterval(timer);
  }, [deadline]);
  return deadline === null ? Infinity : Math.max(0, Math.ceil((deadline - now) / 1000));
}

export function PromptStatus({ shown }: { shown: ShownPrompt }): ReactNode {
  const seconds = useSecondsUntil(shown.deadline);
  return (
    <div className="prompt-status muted small">
      <p role="status">{shown.waiting > 0 && `${shown.waiting} more waiting`}</p>
      {seconds <= COUNTDOWN_FROM_SECONDS && <p role="timer">Closes in {seconds} s</p>}
    </div>
  );
}
