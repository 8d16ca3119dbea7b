import { type ChildProcess, execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';

async function until(what: string, holds: () => boolean | Promise<boolean>) {
  for (const deadline = Date.now() + 30_000; !(await holds()); await sleep(50)) {
    if (Date.now() > deadline) throw new Error(`${what} did not start`);
  }
}

/** Starts an X server of its own with a window manager and, unless told otherwise, a tray. */
export async function startDisplay({ tray = true } = {}) {
  const server = spawn(
    'Xvfb',
    ['-displayfd', '1', '-screen', '0', '1440x960x24', '-nolisten', 'tcp', '-noreset'],
    {
      stdio: ['ignore', 'pipe', 'ignore'],
    },
  );
  const [number] = await once(server.stdout, 'data');
  const name = `:${String(number).trim()}`;
  const env = {
    PATH: process.env.PATH,
    DISPLAY: name,
    HOME: '/nonexistent',
    XDG_CACHE_HOME: '/dev/null',
    NO_AT_BRIDGE: '1',
  };
  const succeeds = (...args: string[]) => {
    try {
      return Boolean(execFileSync('xdotool', args, { env, stdio: 'pipe' }));
    } catch {
      return false;
    }
  };
  const clients: ChildProcess[] = [spawn('openbox', ['--sm-disable'], { env, stdio: 'ignore' })];
  await until('openbox', () => succeeds('get_num_desktops'));
  if (tray) {
    const place = '--edge bottom --align right --widthtype pixel --width 120 --height 32'.split(' ');
    clients.push(spawn('trayer', place, { env, stdio: 'ignore' }));
    await until('trayer', () => succeeds('search', '--onlyvisible', '--class', 'trayer'));
  }
  return {
    name,
    stop() {
      for (const child of [...clients, server]) child.kill();
    },
  };
}
