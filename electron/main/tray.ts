import { Menu, type MenuItemConstructorOptions, Tray } from 'electron';
import type { Command } from '../../shared/api/shell';
import { plural, visible } from '../../shared/text';
import type { TrayItem, TraySection } from '../engine/host';
import { iconPath } from './pages';

const SECTIONS: TraySection[] = ['attention', 'agent', 'clipboard'];
const MAX_LABEL_LENGTH = 80;

export interface TrayClient {
  openWindow(command?: Command): void;
  runAction(action: string): void;
  forgetPassphrases(): void;
  quit(): void;
}

/** A notification that the desktop did not show. */
interface Missed {
  text: string;
  command?: Command;
}

/** Labels hold user IDs; in a menu a single "&" would mark a shortcut. */
function menuLabel(text: string): string {
  const shown = visible(text);
  const cut = shown.length > MAX_LABEL_LENGTH ? `${shown.slice(0, MAX_LABEL_LENGTH - 1)}…` : shown;
  return cut.replaceAll('&', '&&');
}

export class AppTray {
  private tray: Tray | undefined;
  private readonly sections = new Map<TraySection, TrayItem[]>();
  private unlocked = 0;
  private missed: Missed | null = null;

  constructor(private readonly client: TrayClient) {}

  show(): void {
    if (this.tray) return;
    this.tray = new Tray(this.icon());
    if (process.platform !== 'darwin') this.tray.on('click', () => this.client.openWindow());
    this.update();
  }

  setSection(section: TraySection, items: TrayItem[]): void {
    if (JSON.stringify(items) === JSON.stringify(this.sections.get(section) ?? [])) return;
    this.sections.set(section, items);
    this.update();
  }

  setUnlockedCount(count: number): void {
    if (count === this.unlocked) return;
    this.unlocked = count;
    this.tray?.setImage(this.icon());
    this.update();
  }

  /** The last one stays in the menu until the window is opened. */
  setMissed(missed: Missed | null): void {
    if (missed === this.missed) return;
    this.missed = missed;
    this.update();
  }

  reset(): void {
    for (const section of SECTIONS) this.setSection(section, []);
    this.setUnlockedCount(0);
  }

  private icon(): string {
    const state = this.unlocked > 0 ? 'unlocked' : 'locked';
    return iconPath(process.platform === 'darwin' ? `tray-${state}Template` : `tray-${state}`);
  }

  private menuItem({ label, action, command }: TrayItem): MenuItemConstructorOptions {
    return {
      label: menuLabel(label),
      enabled: action !== undefined || command !== undefined,
      click: () => {
        if (action !== undefined) this.client.runAction(action);
        if (command !== undefined) this.client.openWindow(command);
      },
    };
  }

  private update(): void {
    if (!this.tray) return;
    const { missed } = this;
    const status = this.unlocked > 0 ? `${plural(this.unlocked, 'key')} unlocked` : 'All keys locked';
    const section = (name: TraySection): MenuItemConstructorOptions[] =>
      (this.sections.get(name) ?? []).map((item) => this.menuItem(item));
    const groups: MenuItemConstructorOptions[][] = [
      [{ id: 'tray-open', label: 'Open Keygrove', click: () => this.client.openWindow() }],
      missed
        ? [
            {
              label: menuLabel(`Missed: ${missed.text.replaceAll('\n', ' ')}`),
              click: () => this.client.openWindow(missed.command),
            },
          ]
        : [],
      section('attention'),
      [
        { label: status, enabled: false },
        ...section('agent'),
        { label: 'Forget passphrases', click: () => this.client.forgetPassphrases() },
      ],
      section('clipboard'),
      [{ label: 'Quit Keygrove', click: () => this.client.quit() }],
    ];
    const template = groups
      .filter((group) => group.length > 0)
      .flatMap((group): MenuItemConstructorOptions[] => [{ type: 'separator' }, ...group]);
    this.tray.setToolTip(`Keygrove: ${status.toLowerCase()}${missed ? ', and a missed notification' : ''}`);
    this.tray.setContextMenu(Menu.buildFromTemplate(template.slice(1)));
  }
}
