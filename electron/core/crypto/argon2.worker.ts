import { parentPort, workerData } from 'node:worker_threads';
import load from '../../../node_modules/openpgp/dist/lightweight/argon2id.min.mjs';

// A thread with nothing to wait for blocks until all of V8's background work has ended. That work may in turn
// wait for the main thread, or for this one, and then none goes on. So it stays until it is terminated.
parentPort?.on('message', () => undefined);
void load().then((argon2) => parentPort?.postMessage(argon2(workerData as Parameters<typeof argon2>[0])));
