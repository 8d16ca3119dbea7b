import { useEffect } from 'react';
import { create } from 'zustand';
import type { Concern, TofuState } from '../../shared/api/trust';
import type { Failure } from '../../shared/errors';
import { useQuery } from '../app';

const HOUR_MS = 3_600_000;

interface TrustState {
  /** null until the first answer. */
  concerns: Concern[] | null;
  failure: Failure | undefined;
  tofu: TofuState | null;
}

export const useTrust = create<TrustState>(() => ({ concerns: null, failure: undefined, tofu: null }));

/** Keeps the store current for as long as the window is open. */
export function TrustWatcher(): null {
  const { value: concerns = null, failure, reload } = useQuery('trust.concerns', {});
  const { value: tofu = null } = useQuery('trust.tofu', {});
  useEffect(() => useTrust.setState({ concerns, failure, tofu }), [concerns, failure, tofu]);
  // "Expires in 3 days" changes with the clock alone.
  useEffect(() => {
    const timer = setInterval(reload, HOUR_MS);
    return () => clearInterval(timer);
  }, [reload]);
  return null;
}
