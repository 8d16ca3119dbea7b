import type { Progress } from '../../shared/activity';
import type { Api, ArgsOf, Bridge, CallName, Events, ValueOf } from '../../shared/api';
import { KeygroveError, type Result, unwrap } from '../../shared/errors';

export const bridge = (window as unknown as { keygrove: Bridge<File> }).keygrove;

export interface CallOptions {
  signal?: AbortSignal;
  onProgress?: (progress: Progress) => void;
}

export type CallArgs<Name extends CallName> = ArgsOf<Api[Name]>;
export type CallValue<Name extends CallName> = ValueOf<Api[Name]>;

const progressListeners = new Map<number, (progress: Progress) => void>();
bridge.onProgress((callId, progress) => progressListeners.get(callId)?.(progress));

let lastCallId = 0;

/** Rejects with a KeygroveError. A call that finishes despite an abort still gives its value. */
export async function call<Name extends CallName>(
  name: Name,
  args: CallArgs<Name>,
  { signal, onProgress }: CallOptions = {},
): Promise<CallValue<Name>> {
  if (signal?.aborted) throw new KeygroveError('cancelled', 'Cancelled.');
  const callId = ++lastCallId;
  const cancel = (): void => bridge.cancel(callId);
  signal?.addEventListener('abort', cancel);
  if (onProgress) progressListeners.set(callId, onProgress);
  try {
    // JSON text, since the context bridge is slow to copy large objects.
    const answer: unknown = await bridge.call(name, args, callId);
    return unwrap(JSON.parse(answer as string) as Result<CallValue<Name>>);
  } finally {
    signal?.removeEventListener('abort', cancel);
    progressListeners.delete(callId);
  }
}

/** Returns the function that stops listening. */
export function onEvent<Name extends keyof Events>(
  name: Name,
  listener: (payload: Events[Name]) => void,
): () => void {
  return bridge.on(name, listener);
}

/** Never runs `work` twice at once: requests made during a run are served by one further run. */
export function coalesce(work: () => Promise<void>): () => Promise<void> {
  let running: Promise<void> | null = null;
  let wanted = false;
  const drain = async (): Promise<void> => {
    try {
      while (wanted) {
        wanted = false;
        await work();
      }
    } finally {
      running = null;
    }
  };
  return () => {
    wanted = true;
    running ??= drain();
    return running;
  };
}
