import { spawn } from 'node:child_process';
import type { Finding } from '../../../shared/api/doctor';
import { plural } from '../../../shared/text';
import { workerPath } from '../streams/threads';
import type { AlgorithmResults } from './algorithms';

const TIME_LIMIT_MS = 120_000;
const REMEDY = 'Do not rely on this runtime. Install Keygrove again, and report this if it stays.';
const UNFINISHED =
  'Try again. If it stays, check KEYGROVE_ELECTRON where that is set, or install Keygrove again.';

/** null where the runtime did not start, crashed or hung. */
function tryOn(runtime: string): Promise<AlgorithmResults | null> {
  const child = spawn(runtime, [workerPath('algorithms')], {
    env: { ...process.env, ELECTRON_RUN_AS_NODE: '1' },
    stdio: ['ignore', 'ignore', 'ignore', 'ipc'],
    windowsHide: true,
  });
  return new Promise((resolve) => {
    const end = (results: AlgorithmResults | null): void => {
      clearTimeout(timer);
      child.kill('SIGKILL');
      resolve(results);
    };
    const timer = setTimeout(() => end(null), TIME_LIMIT_MS);
    child.on('message', (results) => end(results as AlgorithmResults));
    child.on('error', () => end(null)).on('exit', () => end(null));
  });
}

/** Tries every algorithm on a Node or Electron executable. */
export async function checkCryptography(executable: string = process.execPath): Promise<Finding> {
  const about = { id: 'cryptography', title: 'Cryptography' } as const;
  const results = await tryOn(executable);
  if (!results)
    return { ...about, status: 'failed', detail: 'The runtime did not finish the test.', remedy: UNFINISHED };
  const { runtime, passed, absent, failed } = results;
  if (failed.length > 0)
    return {
      ...about,
      status: 'failed',
      detail: `${runtime} fails at: ${failed.join(', ')}.`,
      remedy: REMEDY,
    };
  const lacks = absent.length > 0 ? ` It lacks ${absent.join(', ')}; gpg reads such messages.` : '';
  return { ...about, status: 'ok', detail: `${runtime} passes ${plural(passed.length, 'test')}.${lacks}` };
}
