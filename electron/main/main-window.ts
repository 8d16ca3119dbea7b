import { app, type BrowserWindow, dialog, screen } from 'electron';
import { WINDOW_CHANNELS } from '../../shared/channels';
import type { Failure, Result } from '../../shared/errors';
import type { EngineThread } from './engine-thread';
import { serveChannels } from './ipc';
import { loadPage, openPage } from './pages';
import { isWork, type RunningWork } from './running-work';
import { MINIMUM_SIZE, placeWindow, readWindowState, writeWindowState } from './window-state';

/** A page that crashes again this soon is not reloaded without asking. */
const CRASH_LOOP_MS = 10_000;

export interface MainWindowClient {
  work: RunningWork;
  /** The user closes the window while work runs. It stays open until it is destroyed. */
  onCloseDuringWork(): void;
  onClosed(): void;
  /** Work has failed after the page that started it had gone. */
  onUnseenFailure(failure: Failure): void;
  onRecovered(reason: string): void;
}

/** The main window. Closing it destroys the page; work that it started runs to its end. */
export class MainWindow {
  window: BrowserWindow | undefined;
  /** How to cancel each running call of the current page. A new page gets a new map. */
  private calls = new Map<unknown, () => void>();
  private crashedAt = -Infinity;

  constructor(
    private readonly engine: EngineThread,
    private readonly client: MainWindowClient,
  ) {
    serveChannels('window', () => this.window, {
      [WINDOW_CHANNELS.call]: (name, args, callId) => this.call(name, args, callId),
      [WINDOW_CHANNELS.cancel]: (callId) => this.calls.get(callId)?.(),
      [WINDOW_CHANNELS.adoptDrop]: (paths) => engine.run({ type: 'adopt', paths }).result,
    });
  }

  open(): void {
    if (!this.window) return this.create();
    if (this.window.isMinimized()) this.window.restore();
    this.window.show();
    this.window.focus();
  }

  emit(name: string, payload: unknown): void {
    this.send(WINDOW_CHANNELS.event, name, payload);
  }

  /** Without asking. */
  close(): void {
    this.saveState();
    this.window?.destroy();
  }

  private saveState(): void {
    if (!this.window) return;
    const state = { ...this.window.getNormalBounds(), maximized: this.window.isMaximized() };
    writeWindowState(app.getPath('userData'), state);
  }

  private send(channel: string, ...args: unknown[]): void {
    const contents = this.window?.isDestroyed() === false ? this.window.webContents : undefined;
    if (contents && !contents.isDestroyed() && !contents.isCrashed()) contents.send(channel, ...args);
  }

  private async call(name: unknown, args: unknown, callId: unknown): Promise<unknown> {
    const { calls } = this;
    const { result, cancel } = this.engine.run({ type: 'call', name, args }, (progress) => {
      if (calls === this.calls) this.send(WINDOW_CHANNELS.progress, callId, progress);
    });
    calls.set(callId, cancel);
    if (isWork(name)) this.client.work.track(String(name), result);
    const json = await result;
    calls.delete(callId);
    if (isWork(name) && (!this.window || calls !== this.calls)) {
      const answer = JSON.parse(json) as Result<unknown>;
      if (!answer.ok && answer.error.code !== 'cancelled') this.client.onUnseenFailure(answer.error);
    }
    return json;
  }

  private create(): void {
    const { maximized, ...bounds } = placeWindow(
      readWindowState(app.getPath('userData')),
      screen.getPrimaryDisplay().workArea,
      screen.getAllDisplays().map((display) => display.workArea),
    );
    const window = openPage('window', {
      ...bounds,
      minWidth: MINIMUM_SIZE.width,
      minHeight: MINIMUM_SIZE.height,
    });
    this.window = window;
    this.calls = new Map();
    if (maximized) window.maximize();
    window.on('close', (event) => {
      this.saveState();
      if (this.client.work.lines.length === 0) return;
      event.preventDefault();
      this.client.onCloseDuringWork();
    });
    window.on('closed', () => {
      this.window = undefined;
      this.client.onClosed();
    });
    window.webContents.on('render-process-gone', (_event, { reason }) => void this.recover(window, reason));
  }

  private async recover(window: BrowserWindow, reason: string): Promise<void> {
    if (reason === 'clean-exit') return;
    this.calls = new Map();
    const isLoop = Date.now() - this.crashedAt < CRASH_LOOP_MS;
    this.crashedAt = Date.now();
    // Chromium must finish with the dead process before the window can load again.
    await new Promise(setImmediate);
    const reloads = !isLoop || (await this.askToReload(window));
    if (window.isDestroyed()) return;
    if (!reloads) return this.close();
    loadPage(window, 'window');
    this.client.onRecovered(reason);
  }

  private async askToReload(window: BrowserWindow): Promise<boolean> {
    const { response } = await dialog.showMessageBox(window, {
      type: 'error',
      message: 'The window keeps crashing.',
      detail: 'Your keys are safe, and the command line works without the window: keygrove --help',
      buttons: ['Reload', 'Close'],
      cancelId: 1,
    });
    return response === 0;
  }
}
