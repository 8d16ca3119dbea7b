import { Check, Copy } from 'lucide-react';
import { type ReactNode, useEffect, useState } from 'react';
import { Button as AriaButton } from 'react-aria-components';
import { groupFingerprint } from '../../shared/text';
import { call } from '../app/call';
import { attempt } from '../app/toasts';
import { Button } from './Button';
import { classes } from './classes';
import { visibleLines } from './format';
import { Tooltip } from './Tooltip';
import './copyable.css';

const COPIED_FOR_MS = 1500;

function useCopy(text: string): [copied: boolean, copy: () => void] {
  const [copiedText, setCopiedText] = useState<string | null>(null);
  useEffect(() => {
    if (copiedText === null) return undefined;
    const timer = setTimeout(() => setCopiedText(null), COPIED_FOR_MS);
    return () => clearTimeout(timer);
  }, [copiedText]);
  const copy = async (): Promise<void> => {
    await call('shell.copyText', { text });
    setCopiedText(text);
  };
  return [copiedText === text, () => attempt(copy)];
}

function Copied({ copied }: { copied: boolean }): ReactNode {
  return (
    <span role="status" className="visually-hidden">
      {copied && 'Copied'}
    </span>
  );
}

/** In groups of four, on two lines. A click copies it without the spaces. */
export function Fingerprint({ value, large }: { value: string; large?: boolean }): ReactNode {
  const [copied, copy] = useCopy(value);
  const grouped = groupFingerprint(value);
  const middle = Math.ceil(value.length / 8) * 5;
  return (
    <div className="copyable">
      <Tooltip text={copied ? 'Copied' : 'Copy fingerprint'}>
        <AriaButton
          className={classes('fingerprint', large && 'fingerprint-large')}
          aria-label={`Copy fingerprint ${grouped}`}
          onPress={copy}
        >
          <span className="grow">
            <span>{grouped.slice(0, middle)}</span>
            <span>{grouped.slice(middle)}</span>
          </span>
          {copied ? <Check aria-hidden className="copied" /> : <Copy aria-hidden />}
        </AriaButton>
      </Tooltip>
      <Copied copied={copied} />
    </div>
  );
}

export interface CodeBlockProps {
  /** What it is, for the screen reader and the copy button: "SSH public key". */
  label: string;
  children: string;
  /** Scrolls sideways instead of breaking long lines. */
  noWrap?: boolean;
  maxHeight?: number;
}

export function CodeBlock({ label, children, noWrap, maxHeight = 240 }: CodeBlockProps): ReactNode {
  const [copied, copy] = useCopy(children);
  return (
    <div className="copyable code-block">
      <pre
        role="group"
        aria-label={label}
        tabIndex={0}
        className={classes('mono selectable', noWrap && 'code-no-wrap')}
        style={{ maxHeight }}
      >
        {children.split('\t').map(visibleLines).join('\t')}
      </pre>
      <Button
        variant="ghost"
        size="small"
        className={classes('button-icon', copied && 'copied')}
        icon={copied ? Check : Copy}
        aria-label={`Copy ${label}`}
        onPress={copy}
      />
      <Copied copied={copied} />
    </div>
  );
}
