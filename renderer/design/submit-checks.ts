import { createContext, use, useEffect, useEffectEvent } from 'react';

/** Returns false to stop the form, once its field has shown why. */
export type SubmitCheck = () => boolean;

export const SubmitChecksContext = createContext<Set<SubmitCheck> | null>(null);

/** Lets a field stop the `Dialog` that it is drawn in, however that is submitted. */
export function useSubmitCheck(check: SubmitCheck): void {
  const checks = use(SubmitChecksContext);
  const latest = useEffectEvent(check);
  useEffect(() => {
    const entry = (): boolean => latest();
    checks?.add(entry);
    return () => void checks?.delete(entry);
  }, [checks]);
}
