import { useEffect } from 'react';
import { create } from 'zustand';
import type { FileJob } from '../../shared/api/files';
import { call, useEvent } from '../app';

/** The engine's queue: the latest batch first, and each batch in its own order. */
export const useJobs = create<FileJob[]>(() => []);

export function isActive({ state }: FileJob): boolean {
  return state === 'waiting' || state === 'running';
}

function merge(changed: FileJob[]): void {
  const added = new Map(changed.map((job) => [job.id, job]));
  const known = useJobs.getState().map((job) => added.get(job.id) ?? job);
  for (const { id } of known) added.delete(id);
  useJobs.setState([...added.values(), ...known], true);
}

export function useJobUpdates(): void {
  useEvent('files.jobsChanged', merge);
  // Where the keyring does not open, the frame says so.
  useEffect(
    () =>
      void call('files.jobs', {}).then(
        (jobs) => merge(jobs.reverse()),
        () => undefined,
      ),
    [],
  );
}

export async function dismiss(jobs: FileJob[]): Promise<void> {
  const ids = new Set(jobs.map(({ id }) => id));
  await call('files.dismiss', { jobs: [...ids] });
  useJobs.setState((all) => all.filter((job) => isActive(job) || !ids.has(job.id)), true);
}
