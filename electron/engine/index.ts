// The engine thread: the whole core runs here, so that no window ever waits for it.
import { parentPort, workerData } from 'node:worker_threads';
import { MainLink } from './link';
import type { EngineOptions, ToEngine } from './messages';
import { Runner } from './runner';

if (!parentPort) throw new Error('The engine runs only as a worker thread of the app.');

const runner = new Runner((workerData as EngineOptions).home, new MainLink(parentPort));
parentPort.on('message', (message: ToEngine) => runner.receive(message));
process.on('unhandledRejection', (error) => runner.report(error));
