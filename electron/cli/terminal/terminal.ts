import { closeSync, constants, openSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { Writable } from 'node:stream';
import { isatty, ReadStream } from 'node:tty';
import { writeWhole } from '../../core/storage/standard-output';
import { clearProgress } from './output';

const [INPUT, OUTPUT] =
  process.platform === 'win32' ? ['\\\\.\\CONIN$', '\\\\.\\CONOUT$'] : ['/dev/tty', '/dev/tty'];

/** A terminal that gpg names must not become our controlling one. */
const READ_WRITE = constants.O_RDWR | (constants.O_NOCTTY ?? 0);

/** The controlling terminal is used, not standard input, which may carry data. */
export function hasTerminal(device: string = INPUT): boolean {
  try {
    const descriptor = openSync(device, READ_WRITE);
    const isTerminal = isatty(descriptor);
    closeSync(descriptor);
    return isTerminal;
  } catch {
    return false;
  }
}

export interface LineRequest {
  hidden: boolean;
  signal: AbortSignal;
  /** A terminal other than the controlling one. */
  device?: string;
}

/** Shows `text` and reads one line. null where the user cancels with Ctrl+C or Ctrl+D, or the signal aborts. */
export async function readLine(
  text: string,
  { hidden, signal, device }: LineRequest,
): Promise<string | null> {
  if (signal.aborted) return null;
  clearProgress();
  const screen = openSync(device ?? OUTPUT, READ_WRITE);
  const keyboard = openSync(device ?? INPUT, READ_WRITE);
  const input = new ReadStream(keyboard);
  // The runtime opens a terminal anew where it can, and then closes only its own descriptor.
  const isReopened =
    (input as { _handle?: { fd?: number } })._handle?.fd !== keyboard && process.platform !== 'win32';
  const output = new Writable({
    write(chunk: Buffer, _encoding, done): void {
      if (!hidden) writeWhole(screen, chunk);
      done();
    },
  });
  // Echo is off from here on, before the question invites typing.
  const reader = createInterface({ input, output, terminal: true, historySize: 0, signal });
  const lastBreak = text.lastIndexOf('\n') + 1;
  writeWhole(screen, hidden ? text : text.slice(0, lastBreak));
  try {
    return await new Promise((resolve) => {
      reader.on('SIGINT', () => resolve(null)).on('close', () => resolve(null));
      reader.on('error', () => resolve(null));
      reader.question(text.slice(lastBreak), resolve);
    });
  } finally {
    reader.close();
    input.destroy();
    if (isReopened) closeSync(keyboard);
    if (hidden) writeWhole(screen, '\n');
    closeSync(screen);
  }
}
