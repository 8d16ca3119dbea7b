import { type BrowserWindow, ipcMain } from 'electron';
import { isTopFrameOf } from '../../shared/electron-versions';
import type { Result } from '../../shared/errors';
import { originOf, type PageName } from './pages';

const REFUSED = JSON.stringify({
  ok: false,
  error: { code: 'invalid-argument', message: 'This window may not make that request.' },
} satisfies Result<never>);

/** Serves channels for the top frame of one page in one window, and for nobody else. */
export function serveChannels(
  page: PageName,
  currentWindow: () => BrowserWindow | undefined,
  handlers: Record<string, (...args: unknown[]) => unknown>,
): void {
  for (const [channel, handler] of Object.entries(handlers)) {
    ipcMain.handle(channel, (event, ...args: unknown[]) => {
      const isOurs =
        event.sender === currentWindow()?.webContents && isTopFrameOf(event.senderFrame, originOf(page));
      return isOurs ? handler(...args) : REFUSED;
    });
  }
}
