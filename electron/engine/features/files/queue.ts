import type { Progress } from '../../../../shared/activity';
import type { FileHandle } from '../../../../shared/api/call';
import type { FileJob, JobAction, Remedy } from '../../../../shared/api/files';
import { toFailure } from '../../../../shared/errors';
import type { Context } from '../../../core/context';
import type { Engine } from '../../feature';
import { throttleProgress } from '../../throttle';

export type Outcome = Pick<FileJob, 'output' | 'pair' | 'report' | 'failure'>;

export interface Work {
  action: JobAction;
  file: FileHandle;
  run(context: Context, remedy: Remedy): Promise<Outcome>;
}

/** Files that were queued together. They run one after the other, and share their passphrases. */
export interface Batch {
  /** Called whenever none of its files waits or runs any more. */
  forgetSecrets(): void;
}

interface Entry {
  job: FileJob;
  work: Work;
  batch: Batch;
  remedy: Remedy;
  running: { abort: AbortController; done: Promise<void> } | null;
}

/** Two, so that a small file need not wait for a huge one. */
const BATCHES_AT_ONCE = 2;
const SPEED_WINDOW_MS = 3_000;
const LEAST_SPEED_SPAN_MS = 400;

const isActive = ({ job }: Entry): boolean => job.state === 'waiting' || job.state === 'running';

/** Over the last seconds only, so that time spent on a passphrase does not count. */
function speedometer(): (done: number) => number | null {
  let samples: { at: number; done: number }[] = [];
  return (done) => {
    const at = performance.now();
    samples = [
      ...samples.filter((sample) => at - sample.at < SPEED_WINDOW_MS && sample.done <= done),
      { at, done },
    ];
    const [first = { at, done }] = samples;
    return at - first.at < LEAST_SPEED_SPAN_MS ? null : ((done - first.done) * 1000) / (at - first.at);
  };
}

export class JobQueue {
  private readonly entries = new Map<number, Entry>();
  private lastId = 0;

  constructor(private readonly engine: Engine) {}

  get jobs(): FileJob[] {
    return [...this.entries.values()].map(({ job }) => job);
  }

  add(works: Work[], batch: Batch, remedy: Remedy = {}): void {
    const added = works.map((work): Entry => {
      const job: FileJob = { id: ++this.lastId, action: work.action, file: work.file, state: 'waiting' };
      return { job, work, batch, remedy, running: null };
    });
    for (const entry of added) this.entries.set(entry.job.id, entry);
    this.change(added, 'waiting');
  }

  cancel(ids: readonly number[]): void {
    const entries = this.find(ids);
    for (const { running } of entries) running?.abort.abort();
    this.change(
      entries.filter(({ job }) => job.state === 'waiting'),
      'cancelled',
    );
  }

  retry(ids: readonly number[], remedy: Remedy): void {
    const entries = this.find(ids).filter((entry) => !isActive(entry));
    // Leave to replace one file is no leave to replace another.
    for (const entry of entries) entry.remedy = { ...entry.remedy, existing: undefined, ...remedy };
    this.change(entries, 'waiting');
  }

  dismiss(ids: readonly number[]): void {
    for (const entry of this.find(ids)) if (!isActive(entry)) this.entries.delete(entry.job.id);
  }

  /** Resolves once no job waits or runs. A job that ends starts the next before its own `done` resolves. */
  async idle(): Promise<void> {
    const ends = [...this.entries.values()].flatMap(({ running }) => running?.done ?? []);
    if (ends.length > 0) await Promise.all(ends).then(() => this.idle());
  }

  /** Returns once the running jobs have removed their partial output. */
  async stop(): Promise<void> {
    this.cancel([...this.entries.keys()]);
    await this.idle();
  }

  private find(ids: readonly number[]): Entry[] {
    return ids.flatMap((id) => this.entries.get(id) ?? []);
  }

  private show(entries: Entry[], state: FileJob['state'], details: Partial<FileJob> = {}): void {
    for (const entry of entries) {
      const { id, action, file } = entry.job;
      entry.job = { id, action, file, state, ...details };
    }
    this.engine.emit(
      'files.jobsChanged',
      entries.map(({ job }) => job),
    );
  }

  /** Then starts what can start, and lets idle batches forget their secrets. */
  private change(entries: Entry[], state: FileJob['state'], details?: Partial<FileJob>): void {
    this.show(entries, state, details);
    const active = [...this.entries.values()].filter(isActive);
    for (const batch of new Set(entries.map((entry) => entry.batch)))
      if (!active.some((entry) => entry.batch === batch)) batch.forgetSecrets();
    const busy = new Set(active.flatMap(({ job, batch }) => (job.state === 'running' ? batch : [])));
    for (const entry of active) {
      if (busy.size >= BATCHES_AT_ONCE || busy.has(entry.batch)) continue;
      busy.add(entry.batch);
      this.show([entry], 'running');
      const abort = new AbortController();
      entry.running = { abort, done: this.run(entry, abort.signal) };
    }
  }

  private async run(entry: Entry, signal: AbortSignal): Promise<void> {
    const speed = speedometer();
    const progress = throttleProgress(({ done, total }: Progress) => {
      if (entry.running?.abort.signal === signal)
        this.show([entry], 'running', { progress: { done, total, bytesPerSecond: speed(done) } });
    });
    const outcome = await entry.work
      .run({ ...this.engine.context, signal, progress }, entry.remedy)
      .catch((error: unknown): Outcome => ({ failure: toFailure(error) }));
    entry.running = null;
    if (outcome.failure?.code !== 'cancelled')
      return this.change([entry], outcome.failure ? 'failed' : 'done', outcome);
    // Whoever cancels a passphrase question does not want it again for each further file.
    const others = [...this.entries.values()].filter(
      ({ batch, job }) => !signal.aborted && batch === entry.batch && job.state === 'waiting',
    );
    this.change([entry, ...others], 'cancelled');
  }
}
