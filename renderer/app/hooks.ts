import { useCallback, useEffect, useEffectEvent, useRef, useState, useSyncExternalStore } from 'react';
import type { CallName, Events } from '../../shared/api';
import { type Failure, toResult } from '../../shared/errors';
import { call, type CallArgs, type CallValue, coalesce, onEvent } from './call';

export function useEvent<Name extends keyof Events>(
  name: Name,
  listener: (payload: Events[Name]) => void,
): void {
  const handle = useEffectEvent(listener);
  useEffect(() => onEvent(name, (payload) => handle(payload)), [name]);
}

export interface Query<Value> {
  /** undefined until the first answer for these arguments; kept during a reload. */
  value: Value | undefined;
  failure: Failure | undefined;
  reload(): void;
}

/**
 * Calls `name` now, when `args` change (compared as JSON) and on each of the `refreshOn` events.
 * With null for `args` it calls nothing.
 */
export function useQuery<Name extends CallName>(
  name: Name,
  args: CallArgs<Name> | null,
  refreshOn: readonly (keyof Events)[] = ['keyring.changed'],
): Query<CallValue<Name>> {
  const request = JSON.stringify([name, args, refreshOn]);
  const [answer, setAnswer] = useState<{ request: string; value?: CallValue<Name>; failure?: Failure }>();
  const loader = useRef<() => void>(undefined);

  useEffect(() => {
    const [called, given, events] = JSON.parse(request) as [Name, CallArgs<Name> | null, (keyof Events)[]];
    if (given === null) return undefined;
    const controller = new AbortController();
    const { signal } = controller;
    const fetch = coalesce(async () => {
      const result = await toResult(() => call(called, given, { signal }));
      if (signal.aborted) return;
      setAnswer(result.ok ? { request, value: result.value } : { request, failure: result.error });
    });
    const load = (): void => void fetch();
    const stops = events.map((event) => onEvent(event, load));
    loader.current = load;
    load();
    return () => {
      controller.abort();
      for (const stop of stops) stop();
    };
  }, [request]);

  const reload = useCallback(() => loader.current?.(), []);
  const current = answer?.request === request ? answer : undefined;
  return { value: current?.value, failure: current?.failure, reload };
}

/** The time in milliseconds, rounded down to `step`; the component draws again when it changes. */
export function useNow(step: number): number {
  const subscribe = useCallback(
    (onTick: () => void) => {
      const timer = setInterval(onTick, step);
      return () => clearInterval(timer);
    },
    [step],
  );
  return useSyncExternalStore(subscribe, () => Math.floor(Date.now() / step) * step);
}
