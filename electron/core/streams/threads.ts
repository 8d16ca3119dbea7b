import { join } from 'node:path';
import { Worker } from 'node:worker_threads';
import { KeygroveError, type Result, toFailure } from '../../../shared/errors';

/** NAME.worker.ts in the build, also where this module runs from its source, as in tests. */
export function workerPath(name: string): string {
  const built = __filename.endsWith('.ts') ? join(__dirname, '../../../dist') : __dirname;
  return join(built, `${name}.worker.js`);
}

export function startWorker(name: string, workerData?: unknown): Worker {
  return new Worker(workerPath(name), { workerData });
}

/** A worker that answers requests in their order. It starts on first use, and keeps no process alive while idle. */
export class HelperThread<Request, Reply> {
  private worker: Worker | null = null;
  private readonly waiting: ((result: Result<Reply>) => void)[] = [];

  constructor(private readonly name: string) {}

  prepare(): void {
    if (!this.worker) (this.worker = this.start()).unref();
  }

  ask(request: Request): Promise<Result<Reply>> {
    const worker = (this.worker ??= this.start());
    worker.postMessage(request);
    worker.ref();
    return new Promise((resolve) => this.waiting.push(resolve));
  }

  private start(): Worker {
    const worker = startWorker(this.name);
    worker.on('message', (value: Reply) => {
      this.waiting.shift()?.({ ok: true, value });
      if (this.waiting.length === 0) worker.unref();
    });
    return worker.on('error', (cause) => {
      this.worker = null;
      const error = toFailure(
        new KeygroveError('internal', `The cipher's thread failed: ${toFailure(cause).message}`),
      );
      for (const resolve of this.waiting.splice(0)) resolve({ ok: false, error });
    });
  }
}
