import { spawnSync } from 'node:child_process';
import { resolve } from 'node:path';
import { sandboxFlags } from '../../electron/cli/launch/runtime';
import { startDisplay } from '../e2e/support/display';
import { Cli } from '../support/cli';
import { DEBIAN_ORIGIN } from '../support/debian';
import { electronPath } from '../support/electron-node';
import { DEBIAN_KEYRING, onCleanUp } from '../support/temp';
import { atMostTimes, type Figure, median } from './harness';

const RUNS = 11;
const FIRST_ROWS = '[role=treeitem]';
const ALL_KEYS = '[role=treeitem][aria-setsize="905"]';

export default async function launch(): Promise<Figure[]> {
  const cli = new Cli();
  await cli.ok(['import-public', DEBIAN_KEYRING]);
  await cli.ok(['working-key', DEBIAN_ORIGIN]);
  const electron = await electronPath();
  const display = await startDisplay();
  onCleanUp(display.stop);

  /** Seconds from the start of the process to each condition. */
  function time(app: string, conditions: string[]): number[] {
    const env = {
      ...cli.env,
      PATH: process.env.PATH,
      DISPLAY: display.name,
      DBUS_SESSION_BUS_ADDRESS: 'disabled:',
      KEYGROVE_HOME: cli.home,
      PROBE_APP: app,
      PROBE_CONDITIONS: JSON.stringify(conditions),
    };
    const args = [resolve('test/bench/launch-probe.cjs'), ...sandboxFlags(), '--disable-gpu'];
    const started = Date.now();
    const { stdout, stderr } = spawnSync(electron, args, { env, encoding: 'utf8', timeout: 120_000 });
    if (!stdout) throw new Error(`The window did not appear: ${stderr}`);
    return JSON.parse(stdout).map((at: number) => (at - started) / 1000);
  }

  // The two take turns, so that a busy moment slows both. The first turn fills the caches.
  const turn = () => [...time('', ['body']), ...time(resolve('dist/main.js'), [FIRST_ROWS, ALL_KEYS])];
  const turns = Array.from({ length: RUNS + 1 }, turn).slice(1);
  const [empty, firstRows, allKeys] = await Promise.all(
    [0, 1, 2].map((column) => median(RUNS, (run) => ({ seconds: turns[run][column] }))),
  );
  return [
    atMostTimes(1.5, 'Launch to the first rows of 905 keys', firstRows, 'an empty Electron window', empty),
    atMostTimes(1.5, 'Launch to all 905 keys, searchable', allKeys, 'an empty Electron window', empty),
  ];
}
