import { parentPort } from 'node:worker_threads';
import { aeadMode, decryptCfb } from 'openpgp:modes';
import type { ModeRequest } from './library-modes';

async function run(request: ModeRequest): Promise<Uint8Array | null> {
  // Copies, since the library's word-wise ciphers need aligned input.
  const [key, iv, data] = [request.key.slice(), request.iv.slice(), request.data.slice()];
  if (request.step === 'cfb') return decryptCfb(request.cipherId, key, data, iv);
  const mode = await aeadMode(request.modeId)(request.cipherId, key);
  if (request.step === 'seal') return mode.encrypt(data, iv, request.associated.slice());
  try {
    return await mode.decrypt(data, iv, request.associated.slice());
  } catch {
    // The library's only way to report a wrong tag.
    return null;
  }
}

let turn = Promise.resolve();
parentPort?.on('message', (request: ModeRequest) => {
  turn = turn.then(async () => parentPort?.postMessage(await run(request)));
});
