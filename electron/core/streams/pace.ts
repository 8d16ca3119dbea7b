import { setImmediate } from 'node:timers/promises';
import type { Chunks } from './chunks';

const TURN_MS = 15;

/** Lets the thread serve others while chunks flow without waiting for anything, and stops on abort. */
export async function* paced(chunks: Chunks, signal: AbortSignal): AsyncGenerator<Buffer> {
  let turnEnds = Date.now() + TURN_MS;
  for await (const chunk of chunks) {
    if (Date.now() > turnEnds) {
      await setImmediate();
      turnEnds = Date.now() + TURN_MS;
    }
    signal.throwIfAborted();
    yield chunk;
  }
}
