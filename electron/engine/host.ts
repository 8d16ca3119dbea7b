import type { Command } from '../../shared/api/shell';

export interface TrayItem {
  label: string;
  /** Sent to the features' `onTrayAction`. An item with neither this nor `command` is a disabled line. */
  action?: string;
  /** Opens the window and sends it this command. */
  command?: Command;
}

export type TraySection = 'attention' | 'agent' | 'clipboard';

/** What the engine thread asks of Electron's main thread. */
export interface Host {
  /** These two need no window. */
  readClipboard(): Promise<string>;
  writeClipboard(text: string): Promise<void>;
  /** For a copy that the user has just asked for in the window. */
  copyText(text: string): Promise<void>;
  /** A desktop notification; a click opens the window with `command`. */
  notify(title: string, body: string, command?: Command): Promise<void>;
  /** For an outcome that must not go unseen: with the window closed it notifies, and stops a quit that waits for the work. */
  callBack(title: string, body: string, command: Command): Promise<void>;
  /** Names work that outlives its call, so that quitting asks first. null once it is over. */
  setWork(source: string, line: string | null): Promise<void>;
  /** Opens the window and sends it the command. */
  openWindow(command: Command): Promise<void>;
  setTraySection(section: TraySection, items: TrayItem[]): Promise<void>;
  /** Switches the tray icon between locked (0) and unlocked. */
  setUnlockedCount(count: number): Promise<void>;
  idleSeconds(): Promise<number>;
  startsAtLogin(): Promise<boolean>;
  setStartAtLogin(enabled: boolean): Promise<void>;
  /** Chromium's verdict for the URL: "DIRECT" or "PROXY host:port". */
  resolveProxy(url: string): Promise<string>;
  /** Opens the system's print dialog for monospaced text, which the main window never sees. */
  printText(title: string, text: string): Promise<void>;
}
