import type { Prompt } from '../../../shared/prompt';
import type { App } from './app';

let lastId = 1e9;

/** Speaks to the real main thread as the engine thread does, to reach prompts and requests in any order. */
export async function engineProbe(app: App) {
  const workers = await app.instancesOf('worker_threads', 'Worker');
  const worker = await workers.evaluateHandle((all) => {
    const isRunning = (each) => {
      try {
        return each.threadId > 0;
      } catch {
        // The prototype of a subclass, which the heap lists among the instances.
        return false;
      }
    };
    const worker = all.find(isRunning);
    const post = worker.postMessage.bind(worker);
    worker.sent = [];
    worker.waiting = new Map();
    worker.postMessage = (message) => {
      worker.sent.push(message);
      if (worker.waiting.has(message.id)) worker.waiting.get(message.id)(message);
      else post(message);
    };
    return worker;
  });
  const exchange = (message) =>
    worker.evaluate(
      (worker, message) =>
        new Promise((resolve) => {
          worker.waiting.set(message.id, resolve);
          worker.emit('message', message);
        }),
      message,
    );

  return {
    ask(prompt: Partial<Prompt>) {
      const id = ++lastId;
      const whole = {
        kind: 'passphrase',
        requester: 'Keygrove',
        title: 'Unlock a key',
        description: '',
        ...prompt,
      };
      return {
        answer: exchange({ type: 'ask', id, prompt: whole }).then((reply) => reply.answer),
        withdraw: () => worker.evaluate((worker, id) => worker.emit('message', { type: 'withdraw', id }), id),
      };
    },
    /** Calls a method of the Host, and returns its Result. */
    request: async (method: string, ...args: unknown[]) =>
      (await exchange({ type: 'request', id: ++lastId, method, args })).result,
    /** The messages of one type that the engine has been sent since the probe began. */
    received: (type: string) =>
      worker.evaluate((worker, type) => worker.sent.filter((each) => each.type === type), type),
    crash: () => worker.evaluate((worker) => worker.terminate()),
  };
}
