/** Start at login on Linux: an entry as in the XDG Autostart Specification. */
import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { dirname, join } from 'node:path';

function entryPath(): string {
  return join(process.env.XDG_CONFIG_HOME || join(homedir(), '.config'), 'autostart', 'keygrove.desktop');
}

/** The Exec key's quoting, and then the escaping that every value has. */
function quote(argument: string): string {
  const quoted = `"${argument.replace(/["`$\\]/g, '\\$&').replaceAll('%', '%%')}"`;
  return quoted.replaceAll('\\', '\\\\').replaceAll('\n', '\\n');
}

/** True where the entry is switched on and its command has `argument`. */
export function hasAutostart(argument: string): boolean {
  if (!existsSync(entryPath())) return false;
  const entry = readFileSync(entryPath(), 'utf8');
  return entry.includes(quote(argument)) && !/^(Hidden=true|X-GNOME-Autostart-enabled=false)/m.test(entry);
}

export function writeAutostart(command: string[]): void {
  const lines = [
    '[Desktop Entry]',
    'Type=Application',
    'Name=Keygrove',
    'Comment=Keeps your keys at hand in the tray',
    'Icon=keygrove',
    `Exec=${command.map(quote).join(' ')}`,
  ];
  mkdirSync(dirname(entryPath()), { recursive: true });
  writeFileSync(entryPath(), `${lines.join('\n')}\n`);
}

export function removeAutostart(): void {
  rmSync(entryPath(), { force: true });
}
