import { join } from 'node:path';
import { app } from 'electron';
import { loginArguments } from '../../shared/electron-versions';
import { sandboxFlags } from '../cli/launch/runtime';
import { ownAppImage } from '../core/storage/own-command';
import { hasAutostart, removeAutostart, writeAutostart } from './autostart';

function loginCommand(home: string): { path: string; args: string[] } {
  const script = app.isPackaged ? [] : [join(__dirname, 'main.js')];
  return {
    path: ownAppImage() ?? process.execPath,
    args: [...script, ...sandboxFlags(), `--home=${home}`, '--background'],
  };
}

/** macOS ignores the arguments. */
function loginItem(home: string): { path: string; args: string[] } {
  const { path, args } = loginCommand(home);
  return { path, args: loginArguments(args, process.versions.electron) };
}

export function startsAtLogin(home: string): boolean {
  if (process.platform === 'linux') return hasAutostart(`--home=${home}`);
  return app.getLoginItemSettings(loginItem(home)).openAtLogin;
}

export function setStartAtLogin(home: string, enabled: boolean): void {
  const { path, args } = loginCommand(home);
  if (process.platform !== 'linux') app.setLoginItemSettings({ ...loginItem(home), openAtLogin: enabled });
  else if (enabled) writeAutostart([path, ...args]);
  else if (startsAtLogin(home)) removeAutostart();
}

export function wasStartedAtLogin(): boolean {
  return process.platform === 'darwin' && app.getLoginItemSettings().wasOpenedAtLogin;
}
