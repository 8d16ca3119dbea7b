import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { askAgents } from '../../electron/core/agent/control';
import { type App, expect, test } from '../e2e/support';
import { built } from './built';

const agents = (app: App) => askAgents(app.home, 'status');

async function endAgents(app: App) {
  for (const { pid } of await agents(app)) process.kill(pid);
  await app.allEnded();
}

test('its AppRun opens the window, also on a file given as a URL', async ({ app }) => {
  const letter = pathToFileURL(app.file('a letter.txt', 'Hello')).href;
  expect(await app.whileOpen(built('.AppImage'), [letter])).toMatchObject({ status: 0 });
  await app.allEnded();

  const contents = process.env.APPIMAGE_CONTENTS;
  const entry = join(contents, 'keygrove.desktop');
  expect(readFileSync(entry, 'utf8')).toContain('\nExec=AppRun %U\n');
  expect(await app.run('desktop-file-validate', [entry])).toMatchObject({ status: 0 });
  expect(readdirSync(join(contents, 'usr/share/icons/hicolor'))).toEqual(['scalable']);
});

test('its line for start at login leaves the app in the tray', async ({ app }) => {
  const running = app.run(built('.AppImage'), [`--home=${app.home}`, '--background']);
  await expect.poll(() => agents(app)).toMatchObject([{ host: 'app' }]);
  expect((await app.run('xdotool', ['search', '--onlyvisible', '--name', '^Keygrove$'])).stdout).toBe('');
  await endAgents(app);
  expect(await running).toMatchObject({ status: 0 });
});

for (const [host, display] of [
  ['app', {}],
  ['command-line', { DISPLAY: '' }],
] as const) {
  test(`an agent that it starts (${host}) keeps its files once the command has ended`, async ({ app }) => {
    Object.assign(app.env, display);
    expect(await app.run(built('.AppImage'), ['agent', 'start'])).toMatchObject({ status: 0 });
    try {
      await expect.poll(() => agents(app)).toHaveLength(1);
      const [{ pid }] = await agents(app);
      const [program] = readFileSync(`/proc/${pid}/cmdline`, 'utf8').split(/[\0 ]/);
      expect([program.endsWith('keygrove-app'), existsSync(program)]).toEqual([true, true]);
    } finally {
      await endAgents(app);
    }
  });
}

test("the pinentry's launcher names our AppImage, and never another program's", async ({ app }) => {
  const launcherAfter = async (program: string) => {
    expect(await app.run(program, ['agent', 'enable', 'pinentry', '--yes'])).toMatchObject({ status: 0 });
    const launcher = readFileSync(join(app.home, 'bin', 'pinentry'), 'utf8');
    await app.run(program, ['agent', 'disable', 'pinentry', '--yes']);
    return launcher;
  };
  expect(await launcherAfter(built('.AppImage'))).toContain(built('.AppImage'));

  Object.assign(app.env, { APPIMAGE: app.file('Other.AppImage', ''), APPDIR: app.folder('other') });
  const installed = resolve('release/linux-unpacked/keygrove');
  expect(await launcherAfter(installed)).toContain(`${installed}-app`);
  expect(await app.whileOpen(installed, [])).toMatchObject({ status: 0 });
});
