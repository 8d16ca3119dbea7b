import { lazy } from 'react';
import { call, itemId, openDialog, reveal } from '../app';

const LookUpDialog = lazy(() => import('./LookUpDialog'));
const PublishDialog = lazy(() => import('./PublishDialog'));
const RefreshDialog = lazy(() => import('./RefreshDialog'));

/** With a `query` the search starts at once. Resolves to the first key that the user took, if any. */
export function lookUpKey(query?: string): Promise<string | undefined> {
  return openDialog<string>((close) => <LookUpDialog query={query} onTaken={close} />);
}

export async function openLookUp(query?: string): Promise<void> {
  const fingerprint = await lookUpKey(query);
  if (fingerprint) await reveal(itemId.master(fingerprint));
}

/** null refreshes every key. */
export function openRefresh(fingerprints: string[] | null): Promise<void> {
  return openDialog(<RefreshDialog fingerprints={fingerprints} />);
}

export async function openPublish(fingerprints: string[]): Promise<void> {
  await openDialog(<PublishDialog plan={await call('network.planPublish', { fingerprints })} />);
}
