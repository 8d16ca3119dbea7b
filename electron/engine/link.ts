import type { MessagePort } from 'node:worker_threads';
import { type Result, unwrap } from '../../shared/errors';
import type { Answer, Prompt } from '../../shared/prompt';
import type { Pinentry } from '../core/secrets/pinentry';
import type { Desktop, FromEngine, ToEngine } from './messages';

/** The engine's view of the main thread. */
export class MainLink implements Pinentry {
  private lastId = 0;
  private readonly replies = new Map<number, (result: Result<unknown>) => void>();
  private readonly answers = new Map<number, (answer: Answer) => void>();

  /** Each method call becomes a request. */
  readonly desktop = new Proxy({} as Desktop, {
    get: (_, method: keyof Desktop | 'then') =>
      method === 'then' ? undefined : (...args: unknown[]) => this.request(method, args),
  });

  constructor(private readonly port: MessagePort) {
    port.on('message', (message: ToEngine) => {
      if (message.type === 'reply') this.replies.get(message.id)?.(message.result);
      if (message.type === 'answer') this.answers.get(message.id)?.(message.answer);
    });
  }

  send(message: FromEngine): void {
    this.port.postMessage(message);
  }

  async ask(prompt: Prompt, signal: AbortSignal): Promise<Answer> {
    if (signal.aborted) return { outcome: 'cancel' };
    const id = ++this.lastId;
    const withdraw = (): void => this.send({ type: 'withdraw', id });
    signal.addEventListener('abort', withdraw);
    this.send({ type: 'ask', id, prompt });
    const answer = await new Promise<Answer>((resolve) => this.answers.set(id, resolve));
    this.answers.delete(id);
    signal.removeEventListener('abort', withdraw);
    return signal.aborted ? { outcome: 'cancel' } : answer;
  }

  private async request(method: keyof Desktop, args: unknown[]): Promise<unknown> {
    const id = ++this.lastId;
    this.send({ type: 'request', id, method, args });
    const result = await new Promise<Result<unknown>>((resolve) => this.replies.set(id, resolve));
    this.replies.delete(id);
    return unwrap(result);
  }
}
