import { basename } from 'node:path';
import type { Notice, Progress } from '../../../../shared/activity';
import type { FileHandle } from '../../../../shared/api/call';
import type { FileJob, JobAction, Remedy } from '../../../../shared/api/files';
import { KeygroveError, toFailure } from '../../../../shared/errors';
import { needsALook, summarize } from '../../../../shared/file-jobs';
import { plural } from '../../../../shared/text';
import { identityOf } from '../../../core/files/held-files';
import { alreadyExists, type Destination } from '../../../core/files/output';
import type { Context } from '../../../core/secrets/context';
import type { Engine } from '../../feature';
import { throttleProgress } from '../../throttle';
import { Holdings } from './holdings';

export type Outcome = Omit<Partial<FileJob>, 'id' | 'action' | 'file' | 'state' | 'progress'>;

export interface Work {
  action: JobAction;
  file: FileHandle;
  /** The paths that it reads, the main one first. */
  inputs: string[];
  run(context: Context, remedy: Remedy, destination: Destination): Promise<Outcome>;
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
  /** The existing file that the user was asked about. Leave to replace it holds for no other. */
  askedAbout?: string | null;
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
  private readonly holdings = new Holdings();
  /** What has ended since the queue last ran empty. */
  private readonly ended = new Set<Entry>();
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
    for (const entry of added) {
      this.entries.set(entry.job.id, entry);
      this.holdings.add(entry.job.id, entry.work.inputs);
    }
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

  /** Records what became of a job's file through work outside the queue. */
  conclude(id: number, action: JobAction, outcome: Outcome): void {
    const entries = this.find([id]).filter((entry) => !isActive(entry));
    for (const entry of entries) entry.job = { ...entry.job, action };
    this.show(entries, 'done', outcome);
  }

  dismiss(ids: readonly number[]): void {
    const gone = new Set(this.find(ids).flatMap((entry) => (isActive(entry) ? [] : entry.job.id)));
    for (const id of gone) this.entries.delete(id);
    this.holdings.remove(gone);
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
    for (const entry of entries) {
      const isOver = !isActive(entry) && entry.job.failure?.code !== 'exists';
      this.holdings.setOverAt(entry.job.id, isOver ? this.lastId : Infinity);
      if (!isActive(entry)) this.ended.add(entry);
    }
    const active = [...this.entries.values()].filter(isActive);
    this.announce(active.length);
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

  private announce(activeCount: number): void {
    const { host } = this.engine;
    void host.setWork('files', activeCount > 0 ? `${plural(activeCount, 'file')} still to do` : null);
    if (activeCount > 0 || this.ended.size === 0) return;
    const jobs = [...this.ended].flatMap(({ job }) => (this.entries.has(job.id) ? job : []));
    this.ended.clear();
    this.engine.emit('files.finished', jobs);
    if (jobs.some(needsALook)) void host.callBack('Some files need a look', summarize(jobs), 'view:files');
  }

  /** Replace never takes another job's file: under it, both are kept and `found` says so. */
  private destination(entry: Entry, found: Outcome, warn: (warning: string) => void): Destination {
    const {
      job,
      remedy: { folder, existing },
    } = entry;
    const decide = (path: string): 'replace' | 'keep-both' => {
      if (existing === 'keep-both') return existing;
      const [name, identity] = [basename(path), identityOf(path)];
      const objection = this.holdings.objection(job.id, path);
      if (existing && objection) {
        warn(`${name} ${objection}, so it was not replaced. Both are kept.`);
        return 'keep-both';
      }
      if (existing && identity === entry.askedAbout) {
        this.holdings.holdOutput(job.id, path);
        return existing;
      }
      entry.askedAbout = identity;
      if (!objection) throw alreadyExists(name);
      found.isNameHeld = true;
      throw new KeygroveError('exists', `${name} exists already.`, `It ${objection}, and is not replaced.`);
    };
    return {
      output: folder === undefined ? undefined : this.engine.grants.path(folder, 'write'),
      whenExists: async (path) => decide(path),
    };
  }

  /** An earlier row must not go on describing a file that is no longer the one it wrote. */
  private recordOutput({ job: { id } }: Entry, output: FileHandle): void {
    const path = this.engine.grants.path(output.id, 'read');
    for (const earlier of this.find(this.holdings.writersOf(path, id))) {
      this.holdings.releaseOutput(earlier.job.id);
      if (earlier.job.state === 'done') this.show([earlier], 'done', { ...earlier.job, isSuperseded: true });
    }
    this.holdings.holdOutput(id, path);
  }

  private async attempt(entry: Entry, context: Context): Promise<Outcome> {
    const [found, warnings]: [Outcome, string[]] = [{}, []];
    const warn = (warning: string): void => void warnings.push(warning);
    const notify = (notice: Notice): void =>
      notice.level === 'warning' ? warn(notice.message) : context.notify(notice);
    try {
      const outcome = await entry.work.run(
        { ...context, notify },
        entry.remedy,
        this.destination(entry, found, warn),
      );
      return outcome.failure ? outcome : { ...outcome, warnings: [...warnings, ...(outcome.warnings ?? [])] };
    } catch (error) {
      return { ...found, failure: toFailure(error) };
    }
  }

  private async run(entry: Entry, signal: AbortSignal): Promise<void> {
    const speed = speedometer();
    const progress = throttleProgress(({ done, total }: Progress) => {
      if (entry.running?.abort.signal === signal)
        this.show([entry], 'running', { progress: { done, total, bytesPerSecond: speed(done) } });
    });
    const outcome = await this.attempt(entry, { ...this.engine.context, signal, progress });
    entry.running = null;
    if (outcome.output) this.recordOutput(entry, outcome.output);
    else if (entry.remedy.existing) this.holdings.releaseOutput(entry.job.id);
    if (outcome.failure?.code !== 'cancelled')
      return this.change([entry], outcome.failure ? 'failed' : 'done', outcome);
    // Whoever cancels a passphrase question does not want it again for each further file.
    const others = [...this.entries.values()].filter(
      ({ batch, job }) => !signal.aborted && batch === entry.batch && job.state === 'waiting',
    );
    this.change([entry, ...others], 'cancelled');
  }
}
