import { X } from 'lucide-react';
import { type FormEvent, type ReactNode, useId, useState } from 'react';
import * as Aria from 'react-aria-components';
import { openDialog, useCloseDialog } from '../app/overlays';
import { useTask, type Work } from '../app/tasks';
import { Button } from './Button';
import { FailureCallout, TaskProgress } from './Feedback';
import { type SubmitCheck, SubmitChecksContext } from './submit-checks';
import './dialog.css';

export interface DialogProps {
  title: string;
  description?: ReactNode;
  /** 420, 520 or 680 pixels wide. */
  size?: 'small' | 'medium' | 'large';
  role?: 'dialog' | 'alertdialog';
  /** Buttons, the main one last. Without it there is a Close button. */
  footer?: ReactNode;
  /** Stays in view above the footer while the body scrolls. */
  status?: ReactNode;
  /** Called on Enter in a field, and by a button with `type="submit"`, unless a key picker holds unresolved text. */
  onSubmit?(): void;
  children?: ReactNode;
}

/** Show it with `openDialog`. Escape closes it; a click beside it does not, so that no input is lost. */
export function Dialog({
  title,
  description,
  size = 'medium',
  role,
  footer,
  status,
  onSubmit,
  children,
}: DialogProps): ReactNode {
  const close = useCloseDialog();
  const descriptionId = useId();
  const [checks] = useState(() => new Set<SubmitCheck>());
  const submit = (event: FormEvent): void => {
    event.preventDefault();
    if ([...checks].every((check) => check())) onSubmit?.();
  };
  return (
    <Aria.ModalOverlay isOpen onOpenChange={close} className="dialog-scrim">
      <Aria.Modal className={`dialog dialog-${size}`}>
        <Aria.Dialog role={role} aria-describedby={description ? descriptionId : undefined}>
          <form onSubmit={submit} noValidate>
            <div className="dialog-head">
              <Aria.Heading slot="title">{title}</Aria.Heading>
              {description && (
                <div id={descriptionId} className="muted">
                  {description}
                </div>
              )}
            </div>
            {children && (
              <SubmitChecksContext value={checks}>
                <div className="dialog-body">{children}</div>
              </SubmitChecksContext>
            )}
            <div className="dialog-status">{status}</div>
            <div className="dialog-foot">
              {footer ?? (
                <Button autoFocus onPress={close}>
                  Close
                </Button>
              )}
            </div>
            <Button
              variant="ghost"
              size="small"
              icon={X}
              aria-label="Dismiss"
              excludeFromTabOrder
              className="button-icon dialog-dismiss"
              onPress={close}
            />
          </form>
        </Aria.Dialog>
      </Aria.Modal>
    </Aria.ModalOverlay>
  );
}

export interface FormDialogProps extends Omit<DialogProps, 'footer' | 'status' | 'onSubmit'> {
  submitLabel: string;
  /** The dialog closes when this resolves, unless with `false`. What it rejects with is shown in it. */
  onSubmit: Work<unknown>;
  canSubmit?: boolean;
  danger?: boolean;
  /** Shown while slow work has reported no progress: "Creating the key". */
  busyLabel?: string;
  /** Further buttons, at the left of the footer. */
  secondary?: ReactNode;
}

/** A dialog that runs its work in place, with progress and errors. Closing it cancels the work. */
export function FormDialog({
  submitLabel,
  onSubmit,
  canSubmit = true,
  danger,
  busyLabel = 'Working',
  secondary,
  ...dialog
}: FormDialogProps): ReactNode {
  const close = useCloseDialog();
  const task = useTask();
  const submit = async (): Promise<void> => {
    if (!canSubmit || task.isPending) return;
    const result = await task.run(onSubmit);
    if (result.ok && result.value !== false) close();
  };
  return (
    <Dialog
      {...dialog}
      onSubmit={() => void submit()}
      status={
        task.isSlow ? (
          <TaskProgress label={busyLabel} progress={task.progress} />
        ) : (
          <FailureCallout failure={task.failure} />
        )
      }
      footer={
        <>
          {secondary && <div className="dialog-secondary">{secondary}</div>}
          <Button onPress={close}>Cancel</Button>
          <Button
            type="submit"
            variant={danger ? 'danger' : 'primary'}
            isDisabled={!canSubmit}
            isPending={task.isPending}
          >
            {submitLabel}
          </Button>
        </>
      }
    />
  );
}

export interface Confirmation {
  /** A question: "Delete this key?" */
  title: string;
  message: ReactNode;
  confirmLabel: string;
  /** Draws the button in red, and leaves the focus on Cancel. */
  danger?: boolean;
}

export async function confirm({ title, message, confirmLabel, danger }: Confirmation): Promise<boolean> {
  const answer = await openDialog<boolean>((close) => (
    <Dialog
      role="alertdialog"
      size="small"
      title={title}
      description={message}
      footer={
        <>
          <Button autoFocus={danger} onPress={() => close(false)}>
            Cancel
          </Button>
          <Button autoFocus={!danger} variant={danger ? 'danger' : 'primary'} onPress={() => close(true)}>
            {confirmLabel}
          </Button>
        </>
      }
    />
  ));
  return answer === true;
}
