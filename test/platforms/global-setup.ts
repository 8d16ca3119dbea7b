import { execFileSync, spawn } from 'node:child_process';
import { mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect } from '@playwright/test';
import buildOnce from '../support/build-once';
import { electronPath } from '../support/electron-node';

/** It starts no services. */
const busConfig = (folder: string) => `<busconfig>
  <listen>unix:path=${folder}/bus</listen>
  <policy context="default"><allow send_destination="*"/><allow receive_sender="*"/><allow own="*"/></policy>
</busconfig>`;
const SWAY_CONFIG = 'xwayland disable\noutput * resolution 1440x960\nbar {\n  position top\n}\n';

/** Windows open under a sway of their own, whose bar is the tray. */
export default async function globalSetup() {
  buildOnce();
  process.env.KEYGROVE_ELECTRON = await electronPath();
  const folder = mkdtempSync(join(tmpdir(), 'kg-sway-'));
  const env = {
    PATH: process.env.PATH,
    HOME: folder,
    XDG_RUNTIME_DIR: folder,
    DBUS_SESSION_BUS_ADDRESS: `unix:path=${folder}/bus`,
    WLR_BACKENDS: 'headless',
    WLR_RENDERER: 'pixman',
    WLR_LIBINPUT_NO_DEVICES: '1',
  };
  writeFileSync(join(folder, 'bus.conf'), busConfig(folder));
  writeFileSync(join(folder, 'config'), SWAY_CONFIG);
  const bus = spawn('dbus-daemon', [`--config-file=${folder}/bus.conf`], { env, stdio: 'ignore' });
  await expect.poll(() => readdirSync(folder)).toContain('bus');
  // sway refuses root.
  const asUser = process.getuid() === 0 ? ['unshare', '--map-user=1000', '--map-group=1000'] : [];
  const sway = spawn('env', [...asUser, 'sway', '-c', join(folder, 'config')], { env, stdio: 'ignore' });
  const listNames = '--session --print-reply --dest=org.freedesktop.DBus / org.freedesktop.DBus.ListNames';
  await expect
    .poll(() => execFileSync('dbus-send', listNames.split(' '), { env, encoding: 'utf8' }), {
      timeout: 30_000,
    })
    .toContain('org.kde.StatusNotifierWatcher');
  process.env.KEYGROVE_TEST_DESKTOP = JSON.stringify({
    DISPLAY: '',
    WAYLAND_DISPLAY: join(folder, 'wayland-1'),
    DBUS_SESSION_BUS_ADDRESS: env.DBUS_SESSION_BUS_ADDRESS,
  });
  return () => {
    sway.kill();
    bus.kill();
    rmSync(folder, { recursive: true, force: true, maxRetries: 5 });
  };
}
