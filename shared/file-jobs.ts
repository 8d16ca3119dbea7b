/** How a job of the queue counts: one rule for its row, the summary, the sidebar and notifications. */
import type { FileJob } from './api/files';
import { isValid, type MessageReport, outcomeOf } from './messages';

/** Only `done` is a success with nothing more to know. */
export type JobStanding = 'active' | 'done' | 'doubt' | 'bad' | 'undecided' | 'failed' | 'cancelled';

/** Whether there is something to read before relying on a message whose outcome is good. */
export function hasCaveats({ signatures, warnings, coverage }: MessageReport): boolean {
  return (
    warnings.length > 0 ||
    Boolean(coverage?.uncovered.length) ||
    signatures.some(({ status, signer }) => status !== 'good' || !signer || !isValid(signer.validity))
  );
}

/** Whether what was signed differs from the input, so that the next step is to get that text. */
export function signsOtherText({ signatures }: MessageReport): boolean {
  return signatures.some(({ status }) => status === 'repaired' || status === 'partly-signed');
}

export function standingOf({
  state,
  action,
  report,
  failure,
  warnings,
  isBackup,
  keys,
}: FileJob): JobStanding {
  if (state === 'waiting' || state === 'running') return 'active';
  if (state === 'cancelled') return state;
  const outcome = report ? outcomeOf(report, action === 'verify' ? action : 'decrypt') : 'good';
  if (outcome === 'bad') return outcome;
  if (state === 'failed') return failure?.code === 'exists' || isBackup ? 'undecided' : state;
  if (keys === 'secret') return 'doubt';
  return outcome === 'doubt' || warnings?.length || (report && hasCaveats(report)) ? 'doubt' : 'done';
}

/** Whether the user must hear of it even when not looking at the queue. */
export function needsALook(job: FileJob): boolean {
  return !['active', 'done', 'cancelled'].includes(standingOf(job));
}

const COUNTED: [JobStanding, string][] = [
  ['active', 'to do'],
  ['bad', 'with a BAD signature'],
  ['failed', 'not done'],
  ['undecided', 'to decide'],
  ['doubt', 'with warnings'],
  ['done', 'done'],
  ['cancelled', 'cancelled'],
];

/** "1 with a BAD signature · 2 done". */
export function summarize(jobs: readonly FileJob[]): string {
  const standings = jobs.map(standingOf);
  return COUNTED.flatMap(([standing, words]) => {
    const count = standings.filter((each) => each === standing).length;
    return count > 0 ? `${count.toLocaleString('en')} ${words}` : [];
  }).join(' · ');
}
