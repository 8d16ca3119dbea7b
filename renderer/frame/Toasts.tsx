import { X } from 'lucide-react';
import { type ReactNode, useEffect, useState } from 'react';
import { createPortal } from 'react-dom';
import { useOverlays } from '../app/overlays';
import { useSlowTasks } from '../app/tasks';
import { attempt, dismissToast, type Toast, undo, useToasts } from '../app/toasts';
import { Button, classes, TaskProgress, visibleLines } from '../design';
import { TONE_ICONS } from '../design/Feedback';

/** Older ones wait until there is room. */
const MOST_SHOWN = 3;
const BRIEF_MS = 4000;
const WITH_BUTTON_MS = 10_000;

function ToastCard({ id, message, detail, tone = 'success', undoToken, action }: Toast): ReactNode {
  const [isHeld, setHeld] = useState(false);
  const button = undoToken ? { label: 'Undo', run: () => undo(undoToken) } : action;
  const isProblem = tone === 'danger' || tone === 'warning';
  const lifetime = button || detail ? WITH_BUTTON_MS : BRIEF_MS;
  useEffect(() => {
    if (isProblem || isHeld) return undefined;
    const timer = setTimeout(() => dismissToast(id), lifetime);
    return () => clearTimeout(timer);
  }, [id, isProblem, isHeld, lifetime]);

  const Icon = TONE_ICONS[tone];
  return (
    <div
      className={`toast tone-${tone}`}
      role={isProblem ? 'alert' : 'status'}
      onPointerEnter={() => setHeld(true)}
      onPointerLeave={() => setHeld(false)}
      onFocus={() => setHeld(true)}
      onBlur={() => setHeld(false)}
    >
      <Icon aria-hidden />
      <div className="toast-text selectable">
        <p>{visibleLines(message)}</p>
        {detail && <p className="muted small">{visibleLines(detail)}</p>}
      </div>
      {button && (
        <Button
          size="small"
          onPress={() => {
            dismissToast(id);
            attempt(button.run);
          }}
        >
          {button.label}
        </Button>
      )}
      <Button
        variant="ghost"
        size="small"
        className="button-icon"
        icon={X}
        aria-label="Dismiss message"
        onPress={() => dismissToast(id)}
      />
    </div>
  );
}

/** The `data-react-aria-top-layer` mark keeps these readable and pressable above an open dialog. */
export function Toasts(): ReactNode {
  const toasts = useToasts();
  const tasks = useSlowTasks();
  const hasDialog = useOverlays(({ dialogs }) => dialogs.length > 0);
  return createPortal(
    <section
      className={classes('toasts', hasDialog && 'toasts-above-dialog')}
      aria-label="Messages"
      aria-live="polite"
      data-region
      data-react-aria-top-layer
    >
      {toasts.slice(-MOST_SHOWN).map((toast) => (
        <ToastCard key={toast.id} {...toast} />
      ))}
      {[...tasks].map(([id, { label, progress, controller }]) => (
        <div key={id} className="toast toast-task" aria-live="off">
          <TaskProgress label={label} progress={progress} />
          <Button size="small" onPress={() => controller.abort()}>
            Cancel
          </Button>
        </div>
      ))}
    </section>,
    document.body,
  );
}
