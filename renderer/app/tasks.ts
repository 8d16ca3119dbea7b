import { useCallback, useEffect, useRef, useState } from 'react';
import { create } from 'zustand';
import type { Progress, Undoable } from '../../shared/activity';
import type { CallName } from '../../shared/api';
import { type Failure, fromFailure, type Result, toResult } from '../../shared/errors';
import { call, type CallArgs, type CallOptions, type CallValue } from './call';
import { showError, toast } from './toasts';

/** Work that ends sooner shows no progress, so that quick things do not flicker. */
const SLOW_AFTER_MS = 300;

/** Pass `options` on to each `call`. */
export type Work<Value> = (options: Required<CallOptions>) => Promise<Value>;

export interface SlowTask {
  label: string;
  progress: Progress | null;
  controller: AbortController;
}

export const useSlowTasks = create<ReadonlyMap<number, SlowTask>>(() => new Map());

/** Runs `work`, and tells `show` of its progress once it has turned out to be slow. */
async function watch<Value>(
  work: Work<Value>,
  signal: AbortSignal,
  show: (progress: Progress | null) => void,
): Promise<Result<Value>> {
  let latest: Progress | null = null;
  let shown = false;
  const timer = setTimeout(() => {
    shown = true;
    show(latest);
  }, SLOW_AFTER_MS);
  const onProgress = (progress: Progress): void => {
    latest = progress;
    if (shown) show(progress);
  };
  const result = await toResult(() => work({ signal, onProgress }));
  clearTimeout(timer);
  shown = false;
  return result;
}

let lastTaskId = 0;

/** Shows slow work in a card with Cancel, and a failure in a toast. Never rejects. */
export async function runTask<Value>(label: string, work: Work<Value>): Promise<Result<Value>> {
  const id = ++lastTaskId;
  const controller = new AbortController();
  const result = await watch(work, controller.signal, (progress) =>
    useSlowTasks.setState((tasks) => new Map(tasks).set(id, { label, progress, controller }), true),
  );
  useSlowTasks.setState((tasks) => new Map([...tasks].filter(([other]) => other !== id)), true);
  if (!result.ok) showError(fromFailure(result.error));
  return result;
}

/** One call as a task. `success` becomes a toast, with Undo where the value has an `undoToken`. */
export async function perform<Name extends CallName>(
  name: Name,
  args: CallArgs<Name>,
  { label, success }: { label: string; success?: string | ((value: CallValue<Name>) => string) },
): Promise<Result<CallValue<Name>>> {
  const result = await runTask(label, (options) => call(name, args, options));
  if (result.ok && success) {
    const { undoToken } = (result.value ?? {}) as Partial<Undoable>;
    toast(typeof success === 'string' ? success : success(result.value), { undoToken });
  }
  return result;
}

interface TaskState {
  isPending: boolean;
  /** Pending for long enough to show a `TaskProgress`. */
  isSlow: boolean;
  progress: Progress | null;
  /** For a `FailureCallout`. Never 'cancelled'. */
  failure: Failure | null;
}

export interface Task extends TaskState {
  /** Cancels a run that is still going. Never rejects. */
  run<Value>(work: Work<Value>): Promise<Result<Value>>;
  cancel(): void;
}

const IDLE: TaskState = { isPending: false, isSlow: false, progress: null, failure: null };

/** Work whose progress and failure the component shows in place. Unmounting cancels it. */
export function useTask(): Task {
  const [state, setState] = useState(IDLE);
  const latest = useRef<AbortController>(undefined);
  const cancel = useCallback(() => latest.current?.abort(), []);
  useEffect(() => cancel, [cancel]);

  const run = useCallback(async <Value>(work: Work<Value>): Promise<Result<Value>> => {
    latest.current?.abort();
    const controller = new AbortController();
    latest.current = controller;
    const update = (change: Partial<TaskState>): void => {
      if (latest.current === controller) setState({ ...IDLE, ...change });
    };
    update({ isPending: true });
    const result = await watch(work, controller.signal, (progress) =>
      update({ isPending: true, isSlow: true, progress }),
    );
    update({ failure: result.ok || result.error.code === 'cancelled' ? null : result.error });
    return result;
  }, []);

  return { ...state, run, cancel };
}
