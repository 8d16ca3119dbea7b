import { HeldFiles, namesOfInput } from '../../../core/files/held-files';

interface Holding {
  job: number;
  role: 'input' | 'output';
}

interface Known {
  inputs: readonly string[];
  /** The ID of the latest job at the time when this one was over; Infinity until then. */
  overAt: number;
}

/**
 * Which files the queue's jobs read and write, so that Replace never takes one job's file for another's.
 * A job that was over before another was queued gives up its input, and its output to a repeat of itself.
 */
export class Holdings {
  private readonly files = new HeldFiles<Holding>();
  private readonly jobs = new Map<number, Known>();

  add(job: number, inputs: readonly string[]): void {
    this.jobs.set(job, { inputs, overAt: Infinity });
    for (const name of inputs.flatMap(namesOfInput)) this.files.hold(name, { job, role: 'input' });
  }

  setOverAt(job: number, overAt: number): void {
    const known = this.jobs.get(job);
    if (known) known.overAt = overAt;
  }

  holdOutput(job: number, path: string): void {
    this.files.hold(path, { job, role: 'output' });
  }

  releaseOutput(job: number): void {
    this.files.release((holding) => holding.job === job && holding.role === 'output');
  }

  remove(jobs: ReadonlySet<number>): void {
    this.files.release(({ job }) => jobs.has(job));
    for (const job of jobs) this.jobs.delete(job);
  }

  /** The other jobs that have written `path`. */
  writersOf(path: string, except: number): number[] {
    return this.files
      .holdersOf(path)
      .flatMap(({ job, role }) => (role === 'output' && job !== except ? job : []));
  }

  /** Why `job` may not replace `path`, as the rest of a sentence about that file; null where it may. */
  objection(job: number, path: string): string | null {
    for (const { job: other, role } of this.files.holdersOf(path)) {
      const known = this.jobs.get(other);
      if (other === job || !known) continue;
      const [source] = known.inputs;
      const wasOver = known.overAt < job;
      if (role === 'input' && !wasOver) return 'is the original of another row';
      if (role === 'output' && !(wasOver && source === this.jobs.get(job)?.inputs[0]))
        return `is the result for ${source}`;
    }
    return null;
  }
}
