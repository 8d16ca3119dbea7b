import { useEffect } from 'react';
import { create } from 'zustand';
import type { TofuState } from '../../shared/api/trust';
import { useQuery } from '../app';

export const useTrust = create<{ tofu: TofuState | null }>(() => ({ tofu: null }));

/** Keeps the store current for as long as the window is open. */
export function TrustWatcher(): null {
  const { value: tofu = null } = useQuery('trust.tofu', {});
  useEffect(() => useTrust.setState({ tofu }), [tofu]);
  return null;
}
