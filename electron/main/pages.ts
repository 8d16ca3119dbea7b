/** Our two pages, each with an origin, a session and a preload of its own, and the limits they run under. */
import { readFileSync } from 'node:fs';
import { extname, join } from 'node:path';
import {
  app,
  BrowserWindow,
  type BrowserWindowConstructorOptions,
  Menu,
  nativeTheme,
  protocol,
  type ProtocolResponse,
  type Session,
  session,
  type WebContents,
} from 'electron';

export type PageName = 'window' | 'pinentry';

const SCHEME = 'keygrove';
/** Chromium's error number. */
const FILE_NOT_FOUND = -6;

const POLICY = [
  "default-src 'none'",
  "script-src 'self'",
  "style-src 'self'",
  "font-src 'self'",
  "img-src 'self' data:",
  "base-uri 'none'",
  "form-action 'none'",
  "frame-ancestors 'none'",
].join('; ');

const MEDIA_TYPES: Record<string, string> = {
  '.html': 'text/html',
  '.js': 'text/javascript',
  '.css': 'text/css',
  '.woff2': 'font/woff2',
  '.svg': 'image/svg+xml',
  '.png': 'image/png',
};

const sessions = new Map<PageName, Session>();

export function originOf(page: PageName): string {
  return `${SCHEME}://${page}`;
}

export function iconPath(name: string): string {
  return join(__dirname, 'icons', `${name}.png`);
}

/** A page's folder is flat, so a request is a plain file name or it is refused. */
function serve(page: PageName, url: string): ProtocolResponse {
  const { host, pathname } = new URL(url);
  const mimeType = MEDIA_TYPES[extname(pathname)];
  try {
    if (host === page && mimeType && /^\/\w[\w.-]*$/.test(pathname)) {
      const headers = { 'content-security-policy': POLICY, 'x-content-type-options': 'nosniff' };
      return { data: readFileSync(join(__dirname, page, pathname)), mimeType, charset: 'utf-8', headers };
    }
  } catch {
    // There is no such file.
  }
  return { error: FILE_NOT_FOUND };
}

/** A session that permits nothing. It lives in memory only, unless its name starts with "persist:". */
export function lockedSession(name: string): Session {
  const locked = session.fromPartition(name, { cache: false });
  locked.setPermissionRequestHandler((_contents, _permission, grant) => grant(false));
  locked.setPermissionCheckHandler(() => false);
  locked.setSpellCheckerEnabled(false);
  if (locked.listenerCount('will-download') === 0)
    locked.on('will-download', (event) => event.preventDefault());
  return locked;
}

function sessionOf(page: PageName): Session {
  const known = sessions.get(page);
  if (known) return known;
  const created = lockedSession(page === 'window' ? 'persist:window' : page);
  // The newer `protocol.handle` loads Node's whole fetch, which delays the first window by about a tenth.
  created.protocol.registerBufferProtocol(SCHEME, (request, respond) => respond(serve(page, request.url)));
  sessions.set(page, created);
  return created;
}

function confine(contents: WebContents): void {
  contents.on('will-frame-navigate', (event) => event.preventDefault());
  contents.on('will-navigate', (event) => event.preventDefault());
  contents.on('will-attach-webview', (event) => event.preventDefault());
  contents.setWindowOpenHandler(() => ({ action: 'deny' }));
  contents.setWebRTCIPHandlingPolicy('disable_non_proxied_udp');
}

/** Must run before the app is ready. */
export function preparePages(): void {
  protocol.registerSchemesAsPrivileged([
    { scheme: SCHEME, privileges: { standard: true, secure: true, codeCache: true } },
  ]);
  app.on('web-contents-created', (_event, contents) => confine(contents));
}

function offerEditMenu(window: BrowserWindow): void {
  window.webContents.on('context-menu', (_event, { isEditable, editFlags }) => {
    if (!isEditable && !editFlags.canCopy) return;
    Menu.buildFromTemplate([
      { role: 'cut', enabled: editFlags.canCut, visible: isEditable },
      { role: 'copy', enabled: editFlags.canCopy },
      { role: 'paste', enabled: editFlags.canPaste, visible: isEditable },
      { role: 'selectAll', visible: isEditable },
    ]).popup({ window });
  });
}

export function loadPage(window: BrowserWindow, page: PageName): void {
  // A load fails only when its window closes or crashes meanwhile, which has its own handling.
  window.loadURL(`${originOf(page)}/index.html`).catch(() => undefined);
}

export function openPage(page: PageName, options: BrowserWindowConstructorOptions): BrowserWindow {
  const window = new BrowserWindow({
    title: 'Keygrove',
    icon: iconPath('app'),
    backgroundColor: nativeTheme.shouldUseDarkColors ? '#171a18' : '#ffffff',
    ...options,
    webPreferences: {
      preload: join(__dirname, `${page}-preload.js`),
      session: sessionOf(page),
      sandbox: true,
      contextIsolation: true,
      nodeIntegration: false,
      spellcheck: false,
      webgl: false,
      devTools: !app.isPackaged,
    },
  });
  loadPage(window, page);
  offerEditMenu(window);
  return window;
}
