/** Electron cannot tell whether a Linux desktop shows its tray icon, so we ask the desktop. */
import { execFile } from 'node:child_process';
import { hasSelectionOwner } from './x11';

const TIMEOUT_MS = 2000;
const WATCHER = 'org.kde.StatusNotifierWatcher';
const BUS = 'org.freedesktop.DBus';

/** One of these two programs comes with every desktop that has a session bus. */
const BUS_QUERIES: [string, string[]][] = [
  ['gdbus', ['call', '--session', '-d', BUS, '-o', '/', '-m', `${BUS}.NameHasOwner`, WATCHER]],
  [
    'dbus-send',
    ['--session', '--print-reply', `--dest=${BUS}`, '/', `${BUS}.NameHasOwner`, `string:${WATCHER}`],
  ],
];

function answersTrue([program, args]: [string, string[]]): Promise<boolean> {
  return new Promise((resolve) => {
    execFile(program, args, { timeout: TIMEOUT_MS }, (error, output) =>
      resolve(!error && /\btrue\b/.test(output)),
    );
  });
}

export function hasDisplay(): boolean {
  if (process.platform === 'darwin' || process.platform === 'win32') return true;
  return Boolean(process.env.DISPLAY || process.env.WAYLAND_DISPLAY);
}

/** In doubt the answer is no, since a wrong yes would strand the app. */
export async function desktopHasTray(): Promise<boolean> {
  if (process.platform === 'darwin' || process.platform === 'win32') return true;
  const answers = await Promise.all([
    ...BUS_QUERIES.map(answersTrue),
    hasSelectionOwner('_NET_SYSTEM_TRAY_S0', TIMEOUT_MS),
  ]);
  return answers.includes(true);
}
