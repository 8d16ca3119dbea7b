import { app, type BrowserWindow, screen } from 'electron';
import { PINENTRY_CHANNELS } from '../../shared/channels';
import { serveChannels } from './ipc';
import { openPage } from './pages';
import { PromptQueue } from './prompt-queue';

const WIDTH = 460;
const MIN_HEIGHT = 140;
/** The hidden window stays this long for a next prompt. Then its process ends, and its memory with it. */
const LINGER_MS = 5000;

/** The only window that sees a passphrase. It has no parent, so it works with the main window closed. */
export class PinentryWindow {
  readonly queue = new PromptQueue(() => void app.whenReady().then(() => this.update()));
  private window: BrowserWindow | undefined;
  private linger: NodeJS.Timeout | undefined;
  private presentedId = 0;

  constructor(private readonly onIdle: () => void) {
    serveChannels('pinentry', () => this.window, {
      [PINENTRY_CHANNELS.watch]: () => this.update(),
      [PINENTRY_CHANNELS.fit]: (id, height) => this.fit(id, height),
      [PINENTRY_CHANNELS.answer]: (id, answer) => this.queue.answer(id, answer),
    });
  }

  /** While it shows a prompt. It stays on top, so it would cover a dialog that has another parent. */
  get shownWindow(): BrowserWindow | undefined {
    return this.window?.isVisible() ? this.window : undefined;
  }

  private update(): void {
    const { shown } = this.queue;
    clearTimeout(this.linger);
    if (shown && !this.window) return this.create();
    this.window?.webContents.send(PINENTRY_CHANNELS.changed, shown);
    if (shown) return;
    this.window?.hide();
    this.onIdle();
    this.linger = setTimeout(() => this.window?.destroy(), LINGER_MS);
  }

  private fit(id: unknown, height: unknown): void {
    const { window } = this;
    const { shown } = this.queue;
    if (!window || !shown || shown.id !== id || !Number.isFinite(height)) return;
    const { workArea } = screen.getDisplayNearestPoint(screen.getCursorScreenPoint());
    const fitted = Math.ceil(Math.max(MIN_HEIGHT, Math.min(height as number, workArea.height - 80)));
    // Some window managers refuse a new size to a window that is not resizable.
    window.setResizable(true);
    window.setContentSize(WIDTH, fitted);
    window.setResizable(false);
    if (this.presentedId === shown.id) return;
    this.presentedId = shown.id;
    window.setPosition(
      Math.round(workArea.x + (workArea.width - WIDTH) / 2),
      Math.round(workArea.y + (workArea.height - fitted) / 3),
    );
    window.show();
    window.focus();
    if (process.platform === 'darwin') app.focus({ steal: true });
  }

  private create(): void {
    const window = openPage('pinentry', {
      width: WIDTH,
      height: 320,
      useContentSize: true,
      show: false,
      alwaysOnTop: true,
      minimizable: false,
      maximizable: false,
      fullscreenable: false,
    });
    this.window = window;
    window.removeMenu();
    window.setContentProtection(true);
    window.webContents.setBackgroundThrottling(false);
    window.webContents.on('render-process-gone', () => setImmediate(() => window.destroy()));
    // Closing the window cancels its prompt, and so does a crash.
    window.on('closed', () => {
      this.window = undefined;
      this.queue.answer(this.queue.shown?.id, { outcome: 'cancel' });
    });
  }
}
