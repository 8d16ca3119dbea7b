import { app, dialog, Menu, powerMonitor } from 'electron';
import type { Notice } from '../../shared/activity';
import type { Command } from '../../shared/api/shell';
import { type Failure, toFailure } from '../../shared/errors';
import { takeHandOver } from '../cli/launch/hand-over';
import { desktopHasTray } from '../core/desktop/tray-presence';
import type { SystemEvent } from '../engine/feature';
import type { Desktop } from '../engine/messages';
import { type Launch, parseArguments } from './arguments';
import { createDesktop, runtimeInfo } from './desktop';
import { EngineThread } from './engine-thread';
import { wasStartedAtLogin } from './login';
import { MainWindow } from './main-window';
import { buildMenu } from './menu';
import { preparePages } from './pages';
import { PinentryWindow } from './pinentry-window';
import { askToQuit } from './quit-question';
import { RunningWork } from './running-work';
import { checkNewRuntime } from './runtime-check';
import { AppTray } from './tray';

const MAX_QUEUED_NOTICES = 100;

/** Ties the engine thread, the two windows and the tray together, and decides when the app ends. */
export class Application {
  readonly tray = new AppTray(this);
  readonly work = new RunningWork();
  readonly mainWindow: MainWindow;
  private readonly pinentry = new PinentryWindow(() => void this.quitIfStranded());
  private readonly desktop: Desktop;
  private readonly engine: EngineThread;
  private pending: { files: string[]; commands: Command[] } = { files: [], commands: [] };
  private notices: Notice[] = [];
  /** An app started in the background stays for its clients, tray or no tray, until its window was open. */
  private hadWindow = false;
  private quitting = false;
  private isAsking = false;
  /** The user chose to quit once the work is done. Opening the window takes that back. */
  private quitsWhenDone = false;
  /** Shows what went wrong while the window was closed. */
  private unseen: { command?: Command } | null = null;

  constructor(readonly home: string) {
    this.desktop = createDesktop(this);
    this.engine = new EngineThread(
      { home },
      {
        desktop: this.desktop,
        pinentry: this.pinentry.queue,
        onEvent: (name, payload) => this.mainWindow.emit(name, payload),
        onCrash: (failure, restarted) => this.engineCrashed(failure, restarted),
      },
    );
    this.mainWindow = new MainWindow(this.engine, {
      work: this.work,
      onCloseDuringWork: () => void this.closeDuringWork(),
      onUnseenFailure: ({ message, hint = '' }) => {
        this.raiseNotice({ level: 'error', message: `${message} ${hint}`.trim() });
        if (!this.mainWindow.window) this.unseen ??= {};
      },
      onClosed: () => void this.quitIfStranded(),
      onRecovered: (reason) =>
        this.raiseNotice({
          level: 'warning',
          message: `The window stopped unexpectedly (${reason}) and was reloaded. Your keys are safe.`,
        }),
    });
  }

  start(launch: Launch): void {
    this.engine.start();
    preparePages();
    Menu.setApplicationMenu(null);
    warnIfOutdated();
    app.on('second-instance', (_event, argv, cwd) =>
      this.launched(parseArguments(argv, cwd, process.defaultApp === true)),
    );
    app.on('open-file', (event, path) => {
      event.preventDefault();
      this.launched({ files: [path], background: false });
    });
    // Without a listener Electron would quit.
    app.on('window-all-closed', () => undefined);
    app.on('before-quit', (event) => {
      event.preventDefault();
      void this.quit();
    });
    app.once('ready', () => this.ready(launch));
  }

  openWindow(command?: Command): void {
    if (this.quitting) return;
    if (!app.isReady()) return void app.whenReady().then(() => this.openWindow(command));
    if (command) this.pending.commands.push(command);
    this.hadWindow = true;
    this.quitsWhenDone = false;
    this.unseen = null;
    this.tray.setMissed(null);
    this.mainWindow.open();
    this.mainWindow.emit('shell.pending', null);
  }

  takePending(): { files: string[]; commands: Command[] } {
    const { pending } = this;
    this.pending = { files: [], commands: [] };
    return pending;
  }

  raiseNotice(notice: Notice): void {
    this.notices = [...this.notices, notice].slice(-MAX_QUEUED_NOTICES);
    this.mainWindow.emit('keyring.notices', null);
    void app.whenReady().then(() => {
      if (!this.mainWindow.window && !this.quitting) return this.desktop.notify('Keygrove', notice.message);
    });
  }

  callBack(title: string, body: string, command: Command): void {
    const isClosed = !this.mainWindow.window;
    if (isClosed || this.isAsking) this.unseen = { command };
    if (isClosed && !this.quitting) void this.desktop.notify(title, body, command);
  }

  takeNotices(): Notice[] {
    return this.notices.splice(0);
  }

  runAction(action: string): void {
    this.engine.send({ type: 'tray', action });
  }

  forgetPassphrases(): void {
    this.tell('forget-passphrases');
  }

  /** Asks first where work would be cut short. */
  async quit(): Promise<void> {
    if (this.quitting || this.isAsking) return;
    this.isAsking = true;
    await this.work.settle();
    const parent = this.pinentry.shownWindow ?? this.mainWindow.window;
    const answer = this.work.lines.length > 0 ? await askToQuit(this.work, parent) : 'now';
    this.isAsking = false;
    this.quitsWhenDone = answer === 'when-done';
    if (answer === 'now') return this.quitNow();
    if (answer === 'stay') {
      if (this.mainWindow.window) this.unseen = null;
      return;
    }
    if (this.mainWindow.window) this.mainWindow.close();
    else await this.quitIfStranded();
  }

  private async quitNow(): Promise<void> {
    if (this.quitting) return;
    this.quitting = true;
    this.mainWindow.close();
    await this.engine.stop();
    app.exit(0);
  }

  private ready(launch: Launch): void {
    Menu.setApplicationMenu(buildMenu(this));
    this.launched({ ...launch, background: launch.background || wasStartedAtLogin() });
    this.tray.show();
    checkNewRuntime((notice) => this.raiseNotice(notice));
    app.on('activate', () => this.openWindow());
    powerMonitor.on('suspend', () => this.tell('suspend'));
    powerMonitor.on('resume', () => this.tell('resume'));
    powerMonitor.on('lock-screen', () => this.tell('screen-locked'));
    // Chromium installs its own signal handlers while it starts; these must come after.
    process.on('SIGHUP', () => this.tell('hangup'));
    // Node would open a debugger, and with it the cached passphrases, to whoever sends this signal.
    process.on('SIGUSR1', () => undefined);
    for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => void this.quitNow());
  }

  private launched({ files, background, handOver }: Omit<Launch, 'home'>): void {
    try {
      this.pending.files = this.pending.files.concat(files, handOver ? takeHandOver(handOver) : []);
    } catch (error) {
      this.raiseNotice({
        level: 'error',
        message: `The files to open did not arrive. ${toFailure(error).message}`,
      });
    }
    if (!background || files.length > 0) this.openWindow();
  }

  private tell(event: SystemEvent): void {
    this.engine.send({ type: 'system', event });
  }

  private engineCrashed({ message, hint }: Failure, restarted: boolean): void {
    this.tray.reset();
    this.work.forgetReported();
    if (!this.mainWindow.window) this.unseen ??= {};
    if (restarted) this.raiseNotice({ level: 'error', message: `${message} ${hint}` });
    else void app.whenReady().then(() => dialog.showMessageBox({ type: 'error', message, detail: hint }));
    this.mainWindow.emit('keyring.changed', null);
  }

  /** With a tray the work runs on. Without one, closing the window is quitting. */
  private async closeDuringWork(): Promise<void> {
    if (await desktopHasTray()) this.mainWindow.close();
    else await this.quit();
  }

  /** Work that ended badly brings the window back instead, since ending in silence would pass for success. */
  private async quitIfStranded(): Promise<void> {
    const isUnseen = (): boolean =>
      (this.hadWindow || this.quitsWhenDone) &&
      !this.quitting &&
      !this.mainWindow.window &&
      !this.pinentry.queue.shown;
    const isWanted = async (): Promise<boolean> => this.quitsWhenDone || !(await desktopHasTray());
    if (!isUnseen() || !(await isWanted())) return;
    await this.engine.run({ type: 'idle' }).result;
    if (!(await isWanted()) || !isUnseen()) return;
    if (this.unseen) this.openWindow(this.unseen.command);
    else await this.quitNow();
  }
}

function warnIfOutdated(): void {
  const { outdated, electronVersion } = runtimeInfo();
  // The terminal may be closed long before the app.
  process.stderr.on('error', () => undefined);
  if (!outdated) return;
  process.stderr.write(
    `keygrove: warning: Electron ${electronVersion} is outdated and gets no security fixes. ` +
      `It is meant for trying out and testing; for real keys use Electron ${ELECTRON_VERSION}.\n`,
  );
}
