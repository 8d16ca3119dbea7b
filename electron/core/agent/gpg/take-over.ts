import { lstatSync, rmSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { KeygroveError } from '../../../../shared/errors';
import { MAX_LINE_BYTES } from '../assuan/syntax';
import { connectTo } from '../sockets/listener';

const GREETING_MS = 5_000;
const EXIT_MS = 3_000;
const POLL_MS = 20;

const inodeOf = (path: string): number | undefined => lstatSync(path, { throwIfNoEntry: false })?.ino;

/** Ends the gpg-agent that listens at the path, as `gpgconf --kill` does, and frees the path. */
export async function stopGpgAgent(path: string): Promise<void> {
  const connection = await connectTo(path);
  if (!connection) return;
  const inode = inodeOf(path);
  const timer = setTimeout(() => connection.stream.destroy(), GREETING_MS);
  try {
    const greeting = await connection.readLine(MAX_LINE_BYTES).catch(() => null);
    if (!greeting?.startsWith('OK'))
      throw new KeygroveError('conflict', `The program that listens at ${path} is not a gpg-agent.`);
    if (greeting.endsWith('(Keygrove)'))
      throw new KeygroveError(
        'conflict',
        `Another Keygrove agent is listening at ${path}.`,
        'Quit that one first.',
      );
    await connection.write(Buffer.from('KILLAGENT\n'));
    await connection.readLine(MAX_LINE_BYTES);
  } finally {
    clearTimeout(timer);
    connection.stream.destroy();
  }
  // It removes its socket on the way out, and must not remove ours. One that systemd holds stays.
  for (let waited = 0; waited < EXIT_MS && inodeOf(path) === inode; waited += POLL_MS) await sleep(POLL_MS);
  if (inodeOf(path) === inode) rmSync(path, { force: true });
}
