import { existsSync, realpathSync } from 'node:fs';
import { join, sep } from 'node:path';

/** The AppImage that this code runs from. Its variables are inherited, so alone they may name another program's. */
export function ownAppImage(): string | null {
  const { APPIMAGE, APPDIR } = process.env;
  if (!APPIMAGE || !APPDIR || !existsSync(APPDIR)) return null;
  return __dirname.startsWith(realpathSync(APPDIR) + sep) ? APPIMAGE : null;
}

/** Starts the command line anew, also once this process has ended, which unmounts an AppImage. */
export function ownCommand(): [program: string, ...args: string[]] {
  const image = ownAppImage();
  return image ? [image] : [process.execPath, join(__dirname, 'cli.js')];
}
