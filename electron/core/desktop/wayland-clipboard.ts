/**
 * Wayland gives the clipboard only to a window that the user has just acted in, and tells no one else of the
 * refusal. The tray has no such window, so it goes through wl-clipboard.
 */
import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, openSync, readdirSync } from 'node:fs';
import { devNull } from 'node:os';
import { text } from 'node:stream/consumers';
import { KeygroveError } from '../../../shared/errors';
import { findProgram } from './programs';

const TIME_LIMIT_MS = 10_000;
const HOLDS_NO_TEXT = /No selection|Nothing is copied|No suitable type|not available as/;
export const INSTALL_WL_CLIPBOARD = 'Install wl-clipboard, or paste the text into the Notepad.';

export function isWayland(): boolean {
  return process.platform === 'linux' && Boolean(process.env.WAYLAND_DISPLAY);
}

function program(name: 'wl-copy' | 'wl-paste'): string {
  const path = findProgram(name);
  if (path) return path;
  const message = 'On Wayland the tray reaches the clipboard only through wl-clipboard.';
  throw new KeygroveError('unsupported', message, INSTALL_WL_CLIPBOARD);
}

function refused(detail = ''): KeygroveError {
  const message = `The desktop did not give access to the clipboard. ${detail}`.trim();
  return new KeygroveError('io', message, 'Use the Notepad instead.');
}

export async function readWaylandClipboard(): Promise<string> {
  const child = spawn(program('wl-paste'), ['--no-newline', '--type', 'text'], { timeout: TIME_LIMIT_MS });
  const [[code], held, errors] = await Promise.all([
    once(child, 'close'),
    text(child.stdout),
    text(child.stderr),
  ]);
  if (code === 0) return held;
  if (HOLDS_NO_TEXT.test(errors)) return '';
  throw refused(errors);
}

/**
 * wl-copy leaves a process behind that serves the text. It would inherit Chromium's descriptors, and with them
 * keep the tray icon and the app's sockets alive after a quit. So each is covered by the null device.
 */
function startCopying(): ChildProcess {
  const path = program('wl-copy');
  const nothing = openSync(devNull, 'r+');
  try {
    const highest = Math.max(...readdirSync('/proc/self/fd').map(Number));
    return spawn(path, ['--type', 'text/plain;charset=utf-8'], {
      stdio: ['pipe', ...Array<number>(highest).fill(nothing)],
      env: { ...process.env, TMPDIR: process.env.XDG_RUNTIME_DIR },
      timeout: TIME_LIMIT_MS,
    });
  } finally {
    closeSync(nothing);
  }
}

/** Resolves once the clipboard has been read back with this text on it. */
export async function writeWaylandClipboard(content: string): Promise<void> {
  const child = startCopying();
  child.stdin?.on('error', () => undefined).end(content);
  const [code] = await once(child, 'exit');
  const expected = new TextDecoder().decode(Buffer.from(content));
  if (code !== 0) throw refused();
  if ((await readWaylandClipboard().catch(() => null)) === expected) return;
  const message = 'The result was put on the clipboard, but could not be found there afterwards.';
  throw new KeygroveError('conflict', message, 'See what the clipboard holds before you paste it.');
}
