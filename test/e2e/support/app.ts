import { once } from 'node:events';
import { join, resolve } from 'node:path';
import { _electron, type ElectronApplication, expect, type Locator, type Page } from '@playwright/test';
import { sandboxFlags } from '../../../electron/cli/launch/runtime';
import { unwrap } from '../../../shared/errors';
import { dragFiles } from './page-tools';
import { PinentryPrompt } from './pinentry';
import { Sandbox } from './sandbox';

export interface LaunchOptions {
  files?: string[];
  /** In the tray only, without the main window. */
  background?: boolean;
  env?: Record<string, string>;
  /** A folder to use instead of dist/. */
  build?: string;
}

const FAST = { intervals: [25, 50, 100] };
let lastCallId = 1e9;

/** The real app in real Electron. KEYGROVE_PACKAGED names an unpacked Linux app to use instead of dist/. */
export class App extends Sandbox {
  electron: ElectronApplication;
  /** The main window. */
  page: Page;
  stderr = '';
  /** Uncaught exceptions and policy violations of any page; a test that leaves some fails. */
  pageErrors: string[] = [];
  private exited: Promise<unknown[]> | undefined;

  async launch({ files = [], background = false, env = {}, build = 'dist' }: LaunchOptions = {}) {
    const packaged = process.env.KEYGROVE_PACKAGED;
    this.electron = await _electron.launch({
      executablePath: packaged ? join(packaged, 'keygrove-app') : process.env.KEYGROVE_ELECTRON,
      args: [
        ...(packaged ? [] : [resolve(build, 'main.js')]),
        ...sandboxFlags(),
        '--disable-gpu',
        ...(this.env.WAYLAND_DISPLAY ? ['--ozone-platform=wayland'] : []),
        ...(background ? ['--background'] : []),
        ...files,
      ],
      chromiumSandbox: true,
      env: { ...this.env, ...env },
      timeout: 90_000,
    });
    this.exited = once(this.electron.process(), 'exit');
    this.electron.process().stderr.on('data', (chunk) => (this.stderr += chunk));
    const context = this.electron.context();
    context.setDefaultTimeout(30_000);
    context.on('weberror', (error) => this.pageErrors.push(String(error.error().stack)));
    context.on('console', (message) => {
      if (message.text().includes('Content Security Policy')) this.pageErrors.push(message.text());
    });
    if (!background) await this.mainWindow();
    return this.page;
  }

  /** Waits for the main window, which may have been opened anew. */
  async mainWindow() {
    await expect.poll(() => Boolean(this.findPage('window')), FAST).toBe(true);
    this.page = this.findPage('window');
    await this.page.waitForLoadState();
    return this.page;
  }

  findPage(name: 'window' | 'pinentry') {
    return this.electron
      .windows()
      .find((page) => !page.isClosed() && page.url().startsWith(`keygrove://${name}/`));
  }

  /** Runs `work` in the main process with the main window's BrowserWindow. */
  async withWindow(work: (window: Electron.BrowserWindow, argument: never) => unknown, argument?: unknown) {
    return (await this.electron.browserWindow(this.page)).evaluate(work, argument);
  }

  async closeWindow() {
    await Promise.all([
      this.page.waitForEvent('close'),
      this.withWindow((window) => void setImmediate(() => window.close())),
    ]);
  }

  /** Sets the size of the main window's page. */
  async resize(width: number, height: number) {
    await this.withWindow(
      (window, size) => {
        window.setMinimumSize(0, 0);
        window.setContentSize(size.width, size.height);
      },
      { width, height },
    );
    await this.page.waitForFunction((wanted) => innerWidth === wanted, width);
  }

  /** Resolves to the exit code once the app has ended. */
  async exit() {
    const [code] = await this.exited;
    this.exited = undefined;
    return code;
  }

  async quit() {
    if (!this.exited) return;
    const child = this.electron.process();
    const timer = setTimeout(() => child.kill('SIGKILL'), 20_000);
    // Unlike the menu's Quit, a signal asks no question about running work.
    child.kill('SIGTERM');
    await this.exited;
    await this.electron.close().catch(() => {});
    await this.exit();
    clearTimeout(timer);
  }

  async dispose() {
    await this.quit();
    this.remove();
  }

  async restart(options?: LaunchOptions) {
    await this.quit();
    return this.launch(options);
  }

  /** Makes a request as the main window would; a failure is thrown. */
  async call(name: string, args: unknown = {}) {
    const request = [name, args, ++lastCallId];
    return unwrap(
      JSON.parse(await this.page.evaluate((request) => window.keygrove.call(...request), request)),
    );
  }

  /** Drops files on `target`, or on the middle of the window. */
  async drop(files: string | string[], target?: Locator) {
    await (await dragFiles(this.page, [files].flat(), target)).drop();
  }

  /** Waits for the pinentry to show a prompt. */
  async pinentry() {
    let prompt: PinentryPrompt;
    await expect
      .poll(
        async () => {
          const page = this.findPage('pinentry');
          const id = await page
            ?.evaluate(() => document.querySelector('form')?.dataset.prompt)
            .catch(() => undefined);
          if (id) prompt = new PinentryPrompt(page, id);
          return Boolean(id);
        },
        { ...FAST, message: 'a pinentry prompt' },
      )
      .toBe(true);
    return prompt;
  }

  async enterPassphrase(passphrase: string) {
    await (await this.pinentry()).enter(passphrase);
  }

  /** The next native open dialog answers with these paths; none cancels it. Call it before the click. */
  answerOpenDialog(...filePaths: string[]) {
    return this.answerDialog('showOpenDialog', { canceled: filePaths.length === 0, filePaths });
  }

  /** The next native save dialog answers with this path; null cancels it. Call it before the click. */
  answerSaveDialog(filePath: string | null) {
    return this.answerDialog('showSaveDialog', { canceled: filePath === null, filePath: filePath ?? '' });
  }

  /** The options of the native dialogs answered so far. */
  dialogsShown() {
    return this.electron.evaluate(() => globalThis.dialogsShown ?? []);
  }

  private answerDialog(method: string, answer: unknown) {
    return this.electron.evaluate(
      ({ dialog }, { method, answer }) => {
        const queues = (globalThis.dialogAnswers ??= {});
        if (!queues[method]) {
          const real = dialog[method];
          queues[method] = [];
          dialog[method] = async (...args) => {
            (globalThis.dialogsShown ??= []).push(args.at(-1));
            return queues[method].shift() ?? real(...args);
          };
        }
        queues[method].push(answer);
      },
      { method, answer },
    );
  }

  /** Clicks the native menu's item for a Command, such as 'new-key' or 'view:settings'. */
  menu(command: string) {
    return this.electron.evaluate(
      ({ Menu }, id) => void Menu.getApplicationMenu().getMenuItemById(id).click(),
      command,
    );
  }

  /** The labels of the tray's menu. */
  async trayLabels(): Promise<string[]> {
    return (await this.trayMenu()).evaluate((menu) => menu.items.map((item) => item.label).filter(Boolean));
  }

  /** Waits for the tray's menu to have this item, and clicks it. */
  async clickTray(label: string | RegExp) {
    const matches = (each: string) => (typeof label === 'string' ? each === label : label.test(each));
    let found: string;
    await expect
      .poll(async () => (found = (await this.trayLabels()).find(matches)), { message: `tray item ${label}` })
      .toBeTruthy();
    await (
      await this.trayMenu()
    ).evaluate(
      (menu, found) => void setImmediate(() => menu.items.find((item) => item.label === found).click()),
      found,
    );
  }

  private async trayMenu() {
    await this.electron.evaluate(({ app }) => app.whenReady());
    const menus = await this.instancesOf('electron', 'Menu');
    return menus.evaluateHandle(
      (all) =>
        all
          .filter((menu) => menu.items?.[0]?.id === 'tray-open')
          .sort((a, b) => b.items[0].commandId - a.items[0].commandId)[0],
    );
  }

  /** Finds the main process's live objects of a class in its heap, so that the app needs no hooks for tests. */
  instancesOf(module: string, className: string) {
    return this.electron.evaluateHandle(
      (electron, { module, className }) => {
        const load = process.getBuiltinModule;
        const session = new (load('inspector').Session)();
        const post = (method, params) => {
          let reply;
          session.post(method, params, (_error, result) => (reply = result));
          return reply;
        };
        session.connect();
        globalThis.sought = (module === 'electron' ? electron : load(module))[className].prototype;
        const { result } = post('Runtime.evaluate', { expression: 'sought' });
        const { objects } = post('Runtime.queryObjects', { prototypeObjectId: result.objectId });
        post('Runtime.callFunctionOn', {
          objectId: objects.objectId,
          functionDeclaration: 'function () { globalThis.sought = this }',
        });
        session.disconnect();
        return globalThis.sought;
      },
      { module, className },
    );
  }

  readClipboard() {
    return this.electron.evaluate(({ clipboard }) => clipboard.readText());
  }

  writeClipboard(text: string) {
    return this.electron.evaluate(({ clipboard }, text) => clipboard.writeText(text), text);
  }
}
