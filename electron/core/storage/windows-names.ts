/** Names that Windows cannot hold, or takes for a device. Node passes them on in a form that makes real files of them. */
import { realpathSync } from 'node:fs';
import { devNull } from 'node:os';
import { basename } from 'node:path';
import { KeygroveError } from '../../../shared/errors';

const DEVICE = /^(con|prn|aux|nul|conin\$|conout\$|(com|lpt)[1-9¹²³]) *(\.|$)/i;
// oxlint-disable-next-line no-control-regex
const FORBIDDEN = /[<>:"|?*\u0000-\u001f]|[. ]$/g;
const FULL_WIDTH = 0xfee0;
const CONTROL_PICTURES = 0x2400;

/** One part of a path as Windows can hold it. Look-alikes stand in, so that different names stay different. */
export function windowsName(name: string): string {
  const held = name.replace(FORBIDDEN, (character) => {
    const code = character.charCodeAt(0);
    return String.fromCharCode(code + (code <= 0x20 ? CONTROL_PICTURES : FULL_WIDTH));
  });
  return DEVICE.test(held) ? `_${held}` : held;
}

/** Whether the user means Windows' null device. */
export function namesWindowsNull(path: string): boolean {
  return process.platform === 'win32' && (path === devNull || /^nul:?$/i.test(basename(path)));
}

/** Refuses a name for a new file that on Windows would be a device, a hidden stream or out of other programs' reach. */
export function checkFileName(path: string): void {
  if (process.platform !== 'win32' || path.startsWith('\\\\.\\')) return;
  const name = basename(path);
  if (name === '.' || name === '..' || windowsName(name) === name) return;
  throw new KeygroveError(
    'invalid-argument',
    `Windows cannot have a file named "${name}".`,
    'Choose another name.',
  );
}

/** On Windows, the path in the letter case that the disk has, so that every spelling of it gives one name. */
export function withTrueCase(path: string): string {
  if (process.platform !== 'win32') return path;
  let spelled = path;
  try {
    // This call also resolves a mapped drive, which would rename sockets that users' settings name.
    const real = realpathSync.native(path);
    if (real.toLowerCase() === path.toLowerCase()) spelled = real;
  } catch {
    // It does not exist yet.
  }
  return spelled.replace(/^[a-z]:/, (drive) => drive.toUpperCase());
}
