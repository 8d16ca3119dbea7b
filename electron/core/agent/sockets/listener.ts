import { once } from 'node:events';
import { chmodSync, existsSync, lstatSync, mkdtempSync, renameSync, rmSync } from 'node:fs';
import { connect, createServer, type Server, type Socket } from 'node:net';
import { dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { KeygroveError, systemCode } from '../../../../shared/errors';
import { PRIVATE_FILE } from '../../storage/files';
import { Connection } from './connection';
import { MAX_SOCKET_PATH_BYTES } from './paths';

export interface Listener {
  /** False once the socket has been removed, or replaced by another program's. */
  isInPlace(): boolean;
  close(): void;
}

/** The connection closes when this ends, however it ends. */
export type Serve = (connection: Connection) => Promise<void>;

const MAX_CLIENTS = 512;
const START_MS = 30_000;
const POLL_MS = 50;
const STAGING_NAME = '.XXXXXX/s';

/** null where nothing listens at the path. */
export async function connectTo(path: string): Promise<Connection | null> {
  const socket = connect({ path, allowHalfOpen: true });
  try {
    await once(socket, 'connect');
    return new Connection(socket);
  } catch (error) {
    if (['ENOENT', 'ECONNREFUSED', 'ENOTSOCK', 'ENOTDIR'].includes(systemCode(error) ?? '')) return null;
    throw Object.assign(error as Error, { path });
  }
}

export async function isLive(path: string): Promise<boolean> {
  const connection = await connectTo(path);
  connection?.stream.destroy();
  return connection !== null;
}

/** Waits for an agent that is starting. */
export async function becomesLive(path: string, signal: AbortSignal): Promise<boolean> {
  for (
    const deadline = Date.now() + START_MS;
    Date.now() < deadline && !signal.aborted;
    await sleep(POLL_MS)
  ) {
    if (await isLive(path)) return true;
  }
  return false;
}

function identityOf(path: string): string | null {
  const stats = lstatSync(path, { throwIfNoEntry: false });
  return stats ? `${stats.dev}:${stats.ino}` : null;
}

async function checkPlace(path: string): Promise<void> {
  if (process.platform !== 'win32') {
    const longest = Math.max(
      ...[path, join(dirname(path), STAGING_NAME)].map((each) => Buffer.byteLength(each)),
    );
    if (longest > MAX_SOCKET_PATH_BYTES) {
      const message = `The socket path ${path} is too long by ${longest - MAX_SOCKET_PATH_BYTES} bytes.`;
      throw new KeygroveError('invalid-argument', message, 'Choose a shorter one.');
    }
    if (!existsSync(dirname(path)))
      throw new KeygroveError('not-found', `The folder for the socket ${path} does not exist.`);
    if (lstatSync(path, { throwIfNoEntry: false })?.isSocket() === false)
      throw new KeygroveError(
        'exists',
        `${path} exists and is not a socket.`,
        'Move it away, or choose another path.',
      );
  }
  if (await isLive(path)) throw new KeygroveError('conflict', `Another program is listening at ${path}.`);
}

/**
 * Binds inside a private folder and then moves the socket into place. So it is never open to
 * others, and the runtime, which unlinks the bound name on closing, cannot remove a successor's.
 */
async function bind(server: Server, path: string): Promise<void> {
  if (process.platform === 'win32') return once(server.listen(path), 'listening').then(() => undefined);
  const staging = mkdtempSync(`${dirname(path)}/.`);
  try {
    const staged = join(staging, 's');
    await once(server.listen(staged), 'listening');
    chmodSync(staged, PRIVATE_FILE);
    renameSync(staged, path);
  } finally {
    rmSync(staging, { recursive: true, force: true });
  }
}

/** Listens for the owner alone. It replaces a stale socket, and refuses a live one and any other file. */
export async function listen(path: string, serve: Serve): Promise<Listener> {
  await checkPlace(path);
  const clients = new Set<Socket>();
  const server = createServer({ allowHalfOpen: true }, (socket) => {
    clients.add(socket);
    const end = (): void => {
      clients.delete(socket);
      socket.destroy();
    };
    serve(new Connection(socket)).then(end, end);
  });
  server.maxConnections = MAX_CLIENTS;
  await bind(server, path).catch((error: unknown) => {
    server.close();
    throw Object.assign(error as Error, { path });
  });
  // A failed accept, as when descriptors run out, concerns that one client.
  server.on('error', () => undefined);
  const isPipe = process.platform === 'win32';
  const identity = isPipe ? null : identityOf(path);
  const isInPlace = (): boolean => isPipe || identityOf(path) === identity;
  return {
    isInPlace,
    close(): void {
      if (!isPipe && isInPlace()) rmSync(path, { force: true });
      server.close();
      for (const client of clients) client.destroy();
    },
  };
}
