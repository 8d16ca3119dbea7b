import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { join, resolve } from 'node:path';
import { KeygroveError, toFailure } from '../../../shared/errors';
import { hasDisplay } from '../../core/desktop/tray-presence';
import { isWayland } from '../../core/desktop/wayland-clipboard';
import { ownAppImage } from '../../core/storage/own-command';
import { fileArguments } from './hand-over';
import { findElectron, sandboxFlags } from './runtime';

export interface LaunchOptions {
  home: string;
  files: string[];
  /** Detached and in the tray only. The launch then resolves as soon as the process exists. */
  background?: boolean;
  /** With `background`: waits for the app all the same. */
  waits?: boolean;
}

/** The dynamic loader's exit code for a missing library. */
const MISSING_LIBRARY = 127;

async function appCommand(): Promise<[program: string, ...args: string[]]> {
  if (/[\\/]app\.asar[\\/]dist$/.test(__dirname)) return [process.execPath];
  return [await findElectron(ELECTRON_VERSION), join(__dirname, 'main.js')];
}

/** Before version 38, Electron takes Wayland only when told to. */
function displayFlags(): string[] {
  return isWayland() && !process.env.DISPLAY ? ['--ozone-platform=wayland'] : [];
}

async function waitForExit(app: ChildProcess): Promise<number> {
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP'] as const) process.on(signal, () => app.kill(signal));
  const [code, signal] = (await once(app, 'exit')) as [number | null, string | null];
  if (code === MISSING_LIBRARY) {
    throw new KeygroveError(
      'unsupported',
      'The window needs system libraries that are not installed.',
      'On Debian or Ubuntu: sudo apt-get install libgtk-3-0 libnss3 libasound2 libgbm1 libx11-xcb1',
    );
  }
  if (signal) throw new KeygroveError('internal', `The app was ended by ${signal}.`);
  return code === 0 ? 0 : 2;
}

/** Opens the app, or hands the files to the one that runs on this home. Resolves to the exit code. */
export async function launchApp({
  home,
  files,
  background = false,
  waits = !background,
}: LaunchOptions): Promise<number> {
  if (!hasDisplay()) {
    throw new KeygroveError(
      'unsupported',
      'There is no display to open the window on: neither DISPLAY nor WAYLAND_DISPLAY is set.',
      'The command line needs none: keygrove --help',
    );
  }
  // An AppImage is unmounted when this process ends, so it is started anew, with a command line that waits.
  const image = waits ? null : ownAppImage();
  const [program, ...entry] = image
    ? [image]
    : [...(await appCommand()), ...sandboxFlags(), ...displayFlags()];
  const flags = [`--home=${resolve(home)}`, ...(background ? ['--background'] : [])];
  const operands = fileArguments(files.map((file) => resolve(file)));
  const app = spawn(program, [...entry, ...flags, ...operands], {
    detached: !waits,
    stdio: waits ? ['ignore', 'inherit', 'inherit'] : 'ignore',
    env: { ...process.env, ELECTRON_RUN_AS_NODE: undefined },
  });
  await once(app, 'spawn').catch((error: unknown) => {
    throw new KeygroveError('io', `Electron could not be started. ${toFailure(error).message}`);
  });
  if (waits) return waitForExit(app);
  app.unref();
  return 0;
}
