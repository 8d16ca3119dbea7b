import { app, clipboard, Notification, powerMonitor, session, shell } from 'electron';
import type { Notice } from '../../shared/activity';
import type { Command, RuntimeInfo } from '../../shared/api/shell';
import { asyncClipboard, isOutdated } from '../../shared/electron-versions';
import { visible } from '../../shared/text';
import { isWayland, readWaylandClipboard, writeWaylandClipboard } from '../core/desktop/wayland-clipboard';
import type { Desktop } from '../engine/messages';
import { fileDialogs } from './file-dialogs';
import { setStartAtLogin, startsAtLogin } from './login';
import type { MainWindow } from './main-window';
import { iconPath } from './pages';
import { printText } from './print';
import type { RunningWork } from './running-work';
import type { AppTray } from './tray';

const MAX_KEPT_NOTIFICATIONS = 20;

/** The parts of the application that the engine thread can reach. */
interface Application {
  home: string;
  tray: AppTray;
  work: RunningWork;
  mainWindow: MainWindow;
  openWindow(command?: Command): void;
  takePending(): { files: string[]; commands: Command[] };
  raiseNotice(notice: Notice): void;
  takeNotices(): Notice[];
  callBack(title: string, body: string, command: Command): void;
}

export function runtimeInfo(): RuntimeInfo {
  return {
    appVersion: APP_VERSION,
    electronVersion: process.versions.electron,
    outdated: isOutdated(process.versions.electron, ELECTRON_VERSION),
    platform: process.platform,
  };
}

/** Linux notification servers read markup in the body. */
function notificationBody(text: string): string {
  const shown = text.split('\n').map(visible).join('\n');
  return process.platform === 'linux' ? shown.replaceAll('<', '‹').replaceAll('>', '›') : shown;
}

/** What the engine thread may ask of Electron. It starts before Electron is ready, so some requests wait. */
export function createDesktop(application: Application): Desktop {
  const { home, tray } = application;
  const text = asyncClipboard(clipboard);
  /** A notification that is collected no longer hears its click. */
  let notifications: Notification[] = [];

  function whenReady<Args extends unknown[], Value>(
    work: (...args: Args) => Value | Promise<Value>,
  ): (...args: Args) => Promise<Value> {
    return (...args) => app.whenReady().then(() => work(...args));
  }

  return {
    ...fileDialogs(() => application.mainWindow.window),
    runtime: async () => runtimeInfo(),
    takePending: async () => application.takePending(),
    raiseNotice: async (notice) => application.raiseNotice(notice),
    takeNotices: async () => application.takeNotices(),
    openWindow: async (command) => application.openWindow(command),
    callBack: async (title, body, command) => application.callBack(title, body, command),
    setWork: async (source, line) => application.work.report(source, line),
    setTraySection: async (section, items) => tray.setSection(section, items),
    setUnlockedCount: async (count) => tray.setUnlockedCount(count),
    showInFolder: async (path) => shell.showItemInFolder(path),
    readClipboard: isWayland() ? readWaylandClipboard : whenReady(text.read),
    writeClipboard: isWayland() ? writeWaylandClipboard : whenReady(text.write),
    copyText: whenReady(text.write),
    idleSeconds: whenReady(() => powerMonitor.getSystemIdleTime()),
    startsAtLogin: whenReady(() => startsAtLogin(home)),
    setStartAtLogin: whenReady((enabled: boolean) => setStartAtLogin(home, enabled)),
    resolveProxy: whenReady((url: string) => session.fromPartition('proxy').resolveProxy(url)),
    printText: whenReady(printText),
    notify: whenReady((title: string, body: string, command?: Command) => {
      const miss = (): void => tray.setMissed({ text: `${title}: ${body}`, command });
      if (!Notification.isSupported()) return miss();
      const shown = new Notification({
        title: visible(title),
        body: notificationBody(body),
        icon: iconPath('app'),
      });
      shown.on('click', () => application.openWindow(command));
      // macOS shows none for an unsigned app, or where the user has switched them off.
      shown.on('failed', miss);
      shown.show();
      notifications = [...notifications, shown].slice(-MAX_KEPT_NOTIFICATIONS);
    }),
  };
}
