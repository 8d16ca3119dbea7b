import { unwrap } from '../../../shared/errors';
import { unlessAborted } from '../base/abort';
import { asBuffer } from '../base/bytes';
import { HelperThread } from '../streams/threads';

export type ModeRequest = { cipherId: number; key: Uint8Array; iv: Uint8Array; data: Uint8Array } & (
  { step: 'cfb' } | { step: 'seal' | 'open'; modeId: number; associated: Uint8Array }
);

const thread = new HelperThread<ModeRequest, Uint8Array | null>('library-modes');

/**
 * Runs one of the library's cipher modes, for what the runtime lacks. They are slow JavaScript, so they
 * get a thread of their own. null means a wrong tag.
 */
export async function inLibrary(request: ModeRequest, signal?: AbortSignal): Promise<Buffer | null> {
  const bytes = unwrap(await unlessAborted(thread.ask(request), signal));
  return bytes && asBuffer(bytes);
}
