/** Who is at the other end of a socket. Only Linux tells, and it is a help to the user, not a proof. */
import { execFile } from 'node:child_process';
import { readFileSync, readlinkSync } from 'node:fs';
import { promisify } from 'node:util';
import { isRunning } from '../../storage/lock';
import type { Connection } from './connection';

export interface Program {
  /** "ssh", or "ssh, run by git". */
  name: string;
  /** Never shown or logged: they may hold a secret. */
  args: string[];
}

const LOOK_UP_MS = 1_000;
const WATCH_MS = 250;
const SHELL = /^-?(sh|bash|dash|zsh|fish|ksh|t?csh)$/;

function readProcess(pid: number): { name: string; parent: number } {
  const [, name = '', parent] =
    /^\d+ \((.*)\) \S (\d+)/s.exec(readFileSync(`/proc/${pid}/stat`, 'utf8')) ?? [];
  return { name, parent: Number(parent) };
}

export function programOf(pid: number): Program | null {
  try {
    const { name, parent } = readProcess(pid);
    const starter = parent > 1 ? readProcess(parent).name : name;
    return {
      name: starter === name || SHELL.test(starter) ? name : `${name}, run by ${starter}`,
      args: readFileSync(`/proc/${pid}/cmdline`, 'utf8').split('\0').slice(1),
    };
  } catch {
    return null;
  }
}

/** Node cannot read a socket's peer credentials, so this asks `ss`, which takes some milliseconds. */
export async function peerProgram({ stream }: Connection): Promise<Program | null> {
  const descriptor = (stream as { _handle?: { fd?: number } })._handle?.fd;
  if (process.platform !== 'linux' || descriptor === undefined) return null;
  try {
    const inode = /\d+/.exec(readlinkSync(`/proc/self/fd/${descriptor}`))?.[0];
    const { stdout } = await promisify(execFile)('ss', ['-xpnH'], {
      timeout: LOOK_UP_MS,
      maxBuffer: 1 << 24,
    });
    const pid = new RegExp(` ${inode} +users:\\(\\(".*?",pid=(\\d+)`).exec(stdout)?.[1];
    return pid === undefined ? null : programOf(Number(pid));
  } catch {
    return null;
  }
}

/** Calls `onEnd` once a process that is running now has ended. Returns the function that stops watching. */
export function watchProcess(pid: number, onEnd: () => void): () => void {
  if (!(pid > 0 && isRunning(pid))) return () => undefined;
  const timer = setInterval(() => {
    if (isRunning(pid)) return;
    clearInterval(timer);
    onEnd();
  }, WATCH_MS).unref();
  return () => clearInterval(timer);
}
