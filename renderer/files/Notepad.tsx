import { BadgeCheck, Copy, Eraser, FileSearch, KeyRound, Lock, LockOpen, PenLine, Undo2 } from 'lucide-react';
import { type ReactNode, useEffect, useState } from 'react';
import type { ContentKind } from '../../shared/api/files';
import { signsOtherText } from '../../shared/file-jobs';
import { attempt, call, type CallOptions, copyText, openDialog, useTask } from '../app';
import {
  ActionButton,
  Button,
  Callout,
  FailureCallout,
  FormDialog,
  Page,
  Row,
  TaskProgress,
  TextArea,
} from '../design';
import { ImportDialog } from '../exchange/ImportDialog';
import type { Action } from '../feature';
import { EncryptDialog, InspectDialog } from './dialogs';
import { replaceNote, setNote, useNote } from './note';
import { confirmUnprotected, windowHint } from './remedies';
import { Report } from './Report';
import { NO_SIGNER, SignerSelect, useSigner } from './Signer';
import './files.css';

/** What the text holds. It keeps the last answer meanwhile, so that the buttons do not flicker. */
function useKind(text: string): ContentKind {
  const [kind, setKind] = useState<ContentKind>('other');
  const mayBeArmor = text.includes('PGP');
  useEffect(() => {
    const controller = new AbortController();
    const { signal } = controller;
    if (mayBeArmor)
      call('files.classifyText', { text }, { signal }).then(
        (found) => signal.aborted || setKind(found),
        () => undefined,
      );
    return () => controller.abort();
  }, [text, mayBeArmor]);
  return mayBeArmor ? kind : 'other';
}

function SignTextDialog({ text }: { text: string }): ReactNode {
  const signing = useSigner();
  const { signer } = signing;
  return (
    <FormDialog
      size="small"
      title="Sign the text"
      description="It stays readable, with the signature below it."
      submitLabel="Sign"
      busyLabel="Waiting for the passphrase"
      canSubmit={signer !== null}
      onSubmit={async (options) =>
        signer !== null && replaceNote(await call('files.signText', { text, signer }, options))
      }
    >
      {signer === null ? <Callout tone="warning">{NO_SIGNER}</Callout> : <SignerSelect {...signing} />}
    </FormDialog>
  );
}

function encryptText(text: string): Promise<unknown> {
  return openDialog(
    <EncryptDialog
      title="Encrypt the text"
      encrypt={async (encryption, options) => {
        const { text: message, readers } = await call('files.encryptText', { text, encryption }, options);
        replaceNote(message, { readers });
      }}
    />,
  );
}

function importText(text: string): Promise<unknown> {
  const step = (preview: boolean) => (options: CallOptions) =>
    call('exchange.importText', { text, preview }, options);
  return openDialog(<ImportDialog source="the Notepad" preview={step(true)} commit={step(false)} />);
}

export default function Notepad(): ReactNode {
  const { text, result, previous } = useNote();
  const kind = useKind(text);
  const task = useTask();
  const [tried, setTried] = useState<string>();
  const isEmpty = text.trim() === '';

  const open = (allowUnprotected: boolean): Promise<unknown> => {
    setTried(text);
    return task.run(async (options) => {
      const opened = await call('files.openText', { text, allowUnprotected }, options);
      if (useNote.getState().text === text) replaceNote(opened.text ?? text, { report: opened.report });
    });
  };
  const byKind: Partial<Record<ContentKind, Action>> = {
    encrypted: { label: 'Decrypt', icon: LockOpen, run: () => open(false) },
    signed: { label: 'Verify', icon: BadgeCheck, run: () => open(false) },
    keyring: { label: 'Import keys…', icon: KeyRound, run: () => importText(text) },
  };
  const fitting = byKind[kind];
  const failure = tried === text ? task.failure : null;

  return (
    <Page
      fill
      title="Notepad"
      actions={
        <>
          <Button
            icon={PenLine}
            isDisabled={isEmpty}
            onPress={() => void openDialog(<SignTextDialog text={text} />)}
          >
            Sign…
          </Button>
          <Button
            icon={Lock}
            variant={fitting ? 'secondary' : 'primary'}
            isDisabled={isEmpty}
            onPress={() => void encryptText(text)}
          >
            Encrypt…
          </Button>
          {fitting && <ActionButton action={fitting} variant="primary" />}
        </>
      }
    >
      <div className="notepad-result" role="status">
        {result && <Report {...result} />}
        {result?.report && previous !== null && signsOtherText(result.report) && (
          <p className="notepad-next">
            <strong>Below is only the text that was signed.</strong> Use it in place of what you pasted.
          </p>
        )}
      </div>
      <FailureCallout
        failure={failure && { ...failure, hint: windowHint(failure.hint) }}
        actions={
          failure?.code === 'needs-confirmation' && (
            <Button
              size="small"
              onPress={() => attempt(async () => (await confirmUnprotected()) && open(true))}
            >
              Decrypt anyway…
            </Button>
          )
        }
      />
      {task.isSlow && (
        <Row gap={4} align="end">
          <div className="grow">
            <TaskProgress label="Opening the message" progress={null} />
          </div>
          <Button size="small" onPress={task.cancel}>
            Cancel
          </Button>
        </Row>
      )}
      <TextArea
        aria-label="Text"
        className="grow notepad-text"
        mono
        autoFocus
        placeholder="Write a message to encrypt or sign. Or paste an encrypted message, a signed text or a key, even with the whole mail around it."
        value={text}
        onChange={setNote}
      />
      <Row>
        <span className="grow truncate muted small">
          The text is never saved, and goes when the window closes.
        </span>
        {previous !== null && (
          <Button size="small" variant="ghost" icon={Undo2} onPress={() => setNote(previous)}>
            Back to the original
          </Button>
        )}
        {kind !== 'other' && (
          <Button
            size="small"
            variant="ghost"
            icon={FileSearch}
            onPress={() => void openDialog(<InspectDialog name="the text" source={{ text }} />)}
          >
            Inspect…
          </Button>
        )}
        <Button
          size="small"
          variant="ghost"
          icon={Eraser}
          isDisabled={text === ''}
          onPress={() => setNote('')}
        >
          Clear
        </Button>
        <Button
          size="small"
          icon={Copy}
          isDisabled={isEmpty}
          onPress={() => attempt(() => copyText(text, 'Text'))}
        >
          Copy
        </Button>
      </Row>
    </Page>
  );
}
