import { app, dialog, Menu, type MenuItemConstructorOptions, shell } from 'electron';
import { join } from 'node:path';
import type { Command } from '../../shared/api/shell';

export interface MenuClient {
  openWindow(command: Command): void;
  forgetPassphrases(): void;
}

/** A record, so that a new command does not compile without a menu item. */
const COMMANDS: Record<Command, [label: string, accelerator?: string]> = {
  'new-key': ['&New Key…', 'CmdOrCtrl+N'],
  import: ['&Import Keys…', 'CmdOrCtrl+I'],
  'import-gnupg': ['Import from &GnuPG…'],
  'import-ssh': ['Import &SSH Keys…'],
  'look-up': ['&Look Up a Key…', 'CmdOrCtrl+L'],
  'encrypt-files': ['&Encrypt or Sign Files…', 'CmdOrCtrl+E'],
  'open-files': ['&Open, Decrypt or Verify…', 'CmdOrCtrl+O'],
  'back-up': ['&Back Up…', 'CmdOrCtrl+Shift+B'],
  restore: ['&Restore from a Backup…'],
  doctor: ['&Check This Installation…'],
  find: ['&Find', 'CmdOrCtrl+F'],
  undo: ['&Undo', 'CmdOrCtrl+Z'],
  'view:all': ['&All Keys', 'CmdOrCtrl+1'],
  'view:mine': ['&My Keys', 'CmdOrCtrl+2'],
  'view:loose': ['&Orphans and Ghosts', 'CmdOrCtrl+3'],
  'view:attention': ['Needs A&ttention', 'CmdOrCtrl+4'],
  'view:files': ['&Files', 'CmdOrCtrl+5'],
  'view:notepad': ['&Notepad', 'CmdOrCtrl+6'],
  'view:sync': ['&Sync', 'CmdOrCtrl+7'],
  'view:agent': ['A&gent', 'CmdOrCtrl+8'],
  'view:settings': ['&Settings', 'CmdOrCtrl+,'],
};

const SEPARATOR: MenuItemConstructorOptions = { type: 'separator' };

function showAbout(): void {
  void dialog.showMessageBox({
    title: 'About Keygrove',
    message: `Keygrove ${APP_VERSION}`,
    detail: `An OpenPGP key manager.\nElectron ${process.versions.electron}, Chromium ${process.versions.chrome}`,
  });
}

function showLicences(): void {
  const folder = app.isPackaged ? process.resourcesPath : __dirname;
  void shell.openPath(join(folder, 'THIRD-PARTY-LICENCES.txt'));
}

export function buildMenu(client: MenuClient): Menu {
  const items = (...commands: Command[]): MenuItemConstructorOptions[] =>
    commands.map((id) => {
      const [label, accelerator] = COMMANDS[id];
      return { id, label, accelerator, click: () => client.openWindow(id) };
    });
  const onMac = (mac: MenuItemConstructorOptions[], other: typeof mac = []): typeof mac =>
    process.platform === 'darwin' ? mac : other;
  const about = { label: '&About Keygrove', click: showAbout };

  return Menu.buildFromTemplate([
    ...onMac([
      {
        label: 'Keygrove',
        submenu: [
          about,
          SEPARATOR,
          ...items('view:settings'),
          SEPARATOR,
          { role: 'hide' },
          { role: 'hideOthers' },
          { role: 'unhide' },
          SEPARATOR,
          { role: 'quit' },
        ],
      },
    ]),
    {
      label: '&File',
      submenu: [
        ...items('open-files', 'encrypt-files'),
        SEPARATOR,
        ...items('back-up', 'restore'),
        SEPARATOR,
        ...onMac([], [...items('view:settings'), SEPARATOR]),
        { role: 'close', label: '&Close Window' },
        ...onMac([], [{ role: 'quit', label: '&Quit', accelerator: 'Ctrl+Q' }]),
      ],
    },
    {
      label: '&Edit',
      submenu: [
        ...items('undo'),
        { role: 'redo' },
        SEPARATOR,
        { role: 'cut' },
        { role: 'copy' },
        { role: 'paste' },
        { role: 'selectAll' },
        SEPARATOR,
        ...items('find'),
      ],
    },
    {
      label: '&Keys',
      submenu: [
        ...items('new-key', 'look-up'),
        SEPARATOR,
        ...items('import', 'import-gnupg', 'import-ssh'),
        SEPARATOR,
        {
          label: '&Forget Passphrases',
          accelerator: 'CmdOrCtrl+Shift+L',
          click: () => client.forgetPassphrases(),
        },
      ],
    },
    {
      label: '&View',
      submenu: [
        ...items('view:all', 'view:mine', 'view:loose', 'view:attention'),
        SEPARATOR,
        ...items('view:files', 'view:notepad', 'view:sync', 'view:agent'),
        SEPARATOR,
        { role: 'zoomIn', accelerator: 'CmdOrCtrl+=' },
        { role: 'zoomOut' },
        { role: 'resetZoom' },
        SEPARATOR,
        { role: 'togglefullscreen' },
      ],
    },
    ...onMac([{ role: 'windowMenu' }]),
    {
      label: '&Help',
      role: 'help',
      submenu: [
        ...items('doctor'),
        SEPARATOR,
        { label: 'Third-Party &Licences', click: showLicences },
        ...onMac([], [about]),
      ],
    },
  ]);
}
