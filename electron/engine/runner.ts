import { setMaxListeners } from 'node:events';
import type { Notice } from '../../shared/activity';
import { api } from '../../shared/api';
import type { Call } from '../../shared/api/call';
import { hasCode, KeygroveError, type Result, toFailure, toResult, unwrap } from '../../shared/errors';
import type { Context } from '../core/secrets/context';
import { openContext } from '../core/secrets/open-context';
import type { AnyFeature, Engine } from './feature';
import { FEATURES } from './features';
import { FileGrants } from './grants';
import type { MainLink } from './link';
import type { Job, ToEngine } from './messages';
import { adoptDrop, shellCalls } from './shell-calls';
import { throttleProgress } from './throttle';

interface Opened {
  context: Context;
  features: AnyFeature[];
}

function validate(name: unknown, args: unknown): { name: string; args: never } {
  const calls: Record<string, Call> = api;
  const call = typeof name === 'string' && Object.hasOwn(calls, name) ? calls[name] : undefined;
  if (!call) throw new KeygroveError('invalid-argument', 'The window made a request that does not exist.');
  const parsed = call.args.safeParse(args);
  if (parsed.success) return { name: name as string, args: parsed.data as never };
  const causes = parsed.error.issues.slice(0, 3).map(({ path, message }) => [...path, message].join(': '));
  throw new KeygroveError('invalid-argument', `The request is not valid (${causes.join('; ')}).`);
}

/** Serves the window's calls and the desktop's events with the core. */
export class Runner {
  private readonly grants = new FileGrants();
  private readonly running = new Map<number, { abort: AbortController; done: Promise<void> }>();
  private readonly shell: Record<string, (args: never) => unknown>;
  private opening: Promise<Result<Opened>> | undefined;

  constructor(
    private readonly home: string,
    private readonly link: MainLink,
  ) {
    this.shell = shellCalls(link.desktop, this.grants, home);
    void this.opened();
  }

  receive(message: ToEngine): void {
    switch (message.type) {
      case 'call':
      case 'adopt':
      case 'idle':
        return this.begin(message.id, message);
      case 'cancel':
        return this.running.get(message.id)?.abort.abort();
      case 'system':
        return void this.eachFeature((feature) => feature.onSystemEvent?.(message.event));
      case 'tray':
        return void this.eachFeature((feature, context) => feature.onTrayAction?.(message.action, context));
      case 'stop':
        return void this.stop();
    }
  }

  /** Tells the user of a failure that no call is waiting for. */
  report(error: unknown): void {
    if (hasCode(error, 'cancelled')) return;
    const { message, hint } = toFailure(error);
    this.notify({ level: 'error', message: hint ? `${message} ${hint}` : message });
  }

  private notify(notice: Notice): void {
    void this.link.desktop.raiseNotice(notice);
  }

  /** A home that could not be opened is tried again by the next call, since the user may have mended it. */
  private opened(): Promise<Result<Opened>> {
    this.opening ??= toResult(() => this.open()).then((result) => {
      if (result.ok) void this.eachFeature((feature) => feature.start?.());
      else this.opening = undefined;
      return result;
    });
    return this.opening;
  }

  private async open(): Promise<Opened> {
    // Opening is slow only where the index must be rebuilt. Every call waits for it, so each hears of it.
    let progress = throttleProgress((update) => {
      for (const id of this.running.keys()) this.link.send({ type: 'progress', id, progress: update });
    });
    const context = await openContext({
      progress: (update) => progress(update),
      home: this.home,
      pinentry: this.link,
      requester: 'Keygrove',
      notify: (notice) => this.notify(notice),
    });
    progress = () => undefined;
    const engine: Engine = {
      context,
      grants: this.grants,
      host: this.link.desktop,
      emit: (name, payload) => this.link.send({ type: 'event', name, payload }),
    };
    return { context, features: FEATURES.map((create) => create(engine)) };
  }

  private async eachFeature(work: (feature: AnyFeature, context: Context) => unknown): Promise<void> {
    const opened = await this.opening;
    if (!opened?.ok) return;
    const { features, context } = opened.value;
    await Promise.all(
      features.map(async (feature) => {
        try {
          await work(feature, context);
        } catch (error) {
          this.report(error);
        }
      }),
    );
  }

  private begin(id: number, job: Job): void {
    const abort = new AbortController();
    setMaxListeners(0, abort.signal);
    const done = this.perform(id, job, abort.signal)
      .then((value) => JSON.stringify({ ok: true, value }))
      .catch((error: unknown) => JSON.stringify({ ok: false, error: toFailure(error) }))
      .then((json) => {
        this.running.delete(id);
        this.link.send({ type: 'result', id, json });
      });
    this.running.set(id, { abort, done });
  }

  private async perform(id: number, job: Job, signal: AbortSignal): Promise<unknown> {
    if (job.type === 'idle') return this.idle();
    if (job.type === 'adopt') return adoptDrop(job.paths, this.grants);
    const { name, args } = validate(job.name, job.args);
    const shellCall = this.shell[name];
    if (shellCall) return shellCall(args);

    const { context, features } = unwrap(await this.opened());
    const handler = features.find((feature) => name in feature.handlers)?.handlers[name];
    if (!handler) throw new KeygroveError('internal', `Nothing answers ${name}.`);
    signal.throwIfAborted();
    const progress = throttleProgress((update) => this.link.send({ type: 'progress', id, progress: update }));
    return handler(args, { ...context, signal, progress });
  }

  private async idle(): Promise<void> {
    await Promise.all([...this.running.values()].map(({ done }) => done));
    await this.eachFeature((feature) => feature.idle?.());
  }

  /** Lets running work clean up after itself, then stops the features. */
  private async stop(): Promise<void> {
    const running = [...this.running.values()];
    for (const { abort } of running) abort.abort();
    await Promise.all([...running.map(({ done }) => done), this.eachFeature((feature) => feature.stop?.())]);
    this.link.send({ type: 'stopped' });
  }
}
