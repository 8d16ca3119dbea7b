import { closeSync, openSync, writeSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { Writable } from 'node:stream';
import { ReadStream } from 'node:tty';
import { clearProgress } from './output';

const [INPUT, OUTPUT] =
  process.platform === 'win32' ? ['\\\\.\\CONIN$', '\\\\.\\CONOUT$'] : ['/dev/tty', '/dev/tty'];

/** The controlling terminal is used, not standard input, which may carry data. */
export function hasTerminal(device: string = INPUT): boolean {
  try {
    closeSync(openSync(device, 'r+'));
    return true;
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
  const screen = openSync(device ?? OUTPUT, 'w');
  const input = new ReadStream(openSync(device ?? INPUT, 'r+'));
  const output = new Writable({
    write(chunk: Buffer, _encoding, done): void {
      if (!hidden) writeSync(screen, chunk);
      done();
    },
  });
  // Echo is off from here on, before the question invites typing.
  const reader = createInterface({ input, output, terminal: true, historySize: 0, signal });
  const lastBreak = text.lastIndexOf('\n') + 1;
  writeSync(screen, hidden ? text : text.slice(0, lastBreak));
  try {
    return await new Promise((resolve) => {
      reader.on('SIGINT', () => resolve(null)).on('close', () => resolve(null));
      reader.question(text.slice(lastBreak), resolve);
    });
  } finally {
    reader.close();
    input.destroy();
    if (hidden) writeSync(screen, '\n');
    closeSync(screen);
  }
}
