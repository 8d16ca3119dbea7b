import { parentPort, workerData } from 'node:worker_threads';
import load from '../../../node_modules/openpgp/dist/lightweight/argon2id.min.mjs';

void load().then((argon2) => parentPort?.postMessage(argon2(workerData as Parameters<typeof argon2>[0])));
