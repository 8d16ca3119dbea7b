import { join } from 'node:path';
import { Worker } from 'node:worker_threads';
import type { Progress } from '../../shared/activity';
import { type Failure, toResult } from '../../shared/errors';
import type { Pinentry } from '../core/secrets/pinentry';
import type { Desktop, EngineOptions, FromEngine, Job, ToEngine } from '../engine/messages';

const MAX_CRASHES = 3;
const CRASH_MEMORY_MS = 60_000;
const STOP_TIMEOUT_MS = 10_000;

export interface EngineClient {
  desktop: Desktop;
  pinentry: Pinentry;
  onEvent(name: string, payload: unknown): void;
  onCrash(failure: Failure, restarted: boolean): void;
}

interface Waiting {
  resolve(json: string): void;
  onProgress?(progress: Progress): void;
}

/** Runs the engine thread, and starts it again if it crashes. */
export class EngineThread {
  private worker: Worker | undefined;
  private lastId = 0;
  private readonly waiting = new Map<number, Waiting>();
  private readonly prompts = new Map<number, AbortController>();
  private crashTimes: number[] = [];
  /** Why the engine is not running, once it is not to start again. */
  private ended: Failure | undefined;

  constructor(
    private readonly options: EngineOptions,
    private readonly client: EngineClient,
  ) {}

  start(): void {
    const worker = new Worker(join(__dirname, 'engine.js'), { workerData: this.options });
    let cause = 'it ended by itself';
    worker.on('message', (message: FromEngine) => void this.receive(worker, message));
    worker.on('error', (error) => (cause = error.message));
    worker.on('exit', () => this.exited(cause));
    this.worker = worker;
  }

  /** `result` is a `Result` as JSON. */
  run(job: Job, onProgress?: Waiting['onProgress']): { result: Promise<string>; cancel(): void } {
    const id = ++this.lastId;
    const result = new Promise<string>((resolve) => {
      if (this.ended) return resolve(JSON.stringify({ ok: false, error: this.ended }));
      this.send({ ...job, id });
      this.waiting.set(id, { resolve, onProgress });
    });
    return { result, cancel: () => this.send({ type: 'cancel', id }) };
  }

  send(message: ToEngine): void {
    this.worker?.postMessage(message);
  }

  /** Resolves once running work has cleaned up, or has had long enough to. */
  async stop(): Promise<void> {
    const { worker } = this;
    this.ended = { code: 'cancelled', message: 'Keygrove is quitting.' };
    if (!worker) return;
    this.send({ type: 'stop' });
    this.withdrawPrompts();
    await new Promise((resolve) => {
      worker.once('exit', resolve);
      setTimeout(resolve, STOP_TIMEOUT_MS);
    });
  }

  private async receive(worker: Worker, message: FromEngine): Promise<void> {
    // An answer goes to the thread that asked, never to its successor.
    const reply = (answer: ToEngine): void => worker.postMessage(answer);
    switch (message.type) {
      case 'result':
        this.waiting.get(message.id)?.resolve(message.json);
        return void this.waiting.delete(message.id);
      case 'progress':
        return this.waiting.get(message.id)?.onProgress?.(message.progress);
      case 'event':
        return this.client.onEvent(message.name, message.payload);
      case 'request': {
        const method = this.client.desktop[message.method] as (...args: unknown[]) => unknown;
        return reply({
          type: 'reply',
          id: message.id,
          result: await toResult(() => method(...message.args)),
        });
      }
      case 'ask': {
        const abort = new AbortController();
        this.prompts.set(message.id, abort);
        const answer = await this.client.pinentry.ask(message.prompt, abort.signal);
        this.prompts.delete(message.id);
        return reply({ type: 'answer', id: message.id, answer });
      }
      case 'withdraw':
        return this.prompts.get(message.id)?.abort();
      case 'stopped':
        return void worker.terminate();
    }
  }

  private withdrawPrompts(): void {
    for (const abort of this.prompts.values()) abort.abort();
  }

  private exited(cause: string): void {
    this.worker = undefined;
    if (this.ended) return;
    const now = Date.now();
    this.crashTimes = [...this.crashTimes.filter((time) => now - time < CRASH_MEMORY_MS), now];
    const restarts = this.crashTimes.length <= MAX_CRASHES;
    const failure: Failure = {
      code: 'internal',
      message: `Keygrove's background work stopped unexpectedly (${cause}).`,
      hint: restarts
        ? 'It has been restarted, and passphrases are forgotten. Your keys are safe; repeat what you were doing.'
        : 'It keeps failing. Quit Keygrove and run "keygrove check".',
    };
    for (const { resolve } of this.waiting.values()) resolve(JSON.stringify({ ok: false, error: failure }));
    this.waiting.clear();
    this.withdrawPrompts();
    if (restarts) this.start();
    else this.ended = failure;
    this.client.onCrash(failure, restarts);
  }
}
