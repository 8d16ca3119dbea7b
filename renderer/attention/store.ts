import { useEffect } from 'react';
import { create } from 'zustand';
import type { Concern } from '../../shared/api/attention';
import type { Failure } from '../../shared/errors';
import { useQuery } from '../app';

const HOUR_MS = 3_600_000;

interface ConcernState {
  /** null until the first answer. */
  concerns: Concern[] | null;
  failure: Failure | undefined;
}

export const useConcerns = create<ConcernState>(() => ({ concerns: null, failure: undefined }));

/** Keeps the store current for as long as the window is open. */
export function ConcernWatcher(): null {
  const { value: concerns = null, failure, reload } = useQuery('attention.concerns', {});
  useEffect(() => useConcerns.setState({ concerns, failure }), [concerns, failure]);
  // "Expires in 3 days" changes with the clock alone.
  useEffect(() => {
    const timer = setInterval(reload, HOUR_MS);
    return () => clearInterval(timer);
  }, [reload]);
  return null;
}
