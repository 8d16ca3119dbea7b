/** What Keygrove needs of the machine. Errors name paths and keys, so only their codes are passed on. */
import { execFile } from 'node:child_process';
import { once } from 'node:events';
import { accessSync, constants, readdirSync, statSync } from 'node:fs';
import { createServer } from 'node:net';
import type { Finding } from '../../../shared/api/doctor';
import { systemCode, toFailure } from '../../../shared/errors';
import { plural } from '../../../shared/text';
import { askAgents } from '../agent/control';
import { isLive } from '../agent/sockets/listener';
import { prepareSocketFolder, socketPath } from '../agent/sockets/paths';
import { ALL_DOCUMENTS } from '../backup/all-documents';
import { findProgram } from '../desktop/programs';
import { desktopHasTray, hasDisplay } from '../desktop/tray-presence';
import { INSTALL_WL_CLIPBOARD, isWayland } from '../desktop/wayland-clipboard';
import { findGpg } from '../gnupg/program';
import { Keyring } from '../keyring/keyring';
import { FORMAT_FILE } from '../storage/layout';

export type Verdict = Pick<Finding, 'status' | 'detail' | 'remedy'>;

const PROGRAM_TIME_LIMIT_MS = 10_000;
const CHECK = 'Run "keygrove check", or "Check and repair" in the window, which names the files.';

const ok = (detail: string): Verdict => ({ status: 'ok', detail });
const limited = (detail: string, remedy: string): Verdict => ({ status: 'limited', detail, remedy });
const failed = (detail: string, remedy: string): Verdict => ({ status: 'failed', detail, remedy });
const codeOf = (error: unknown): string => systemCode(error) ?? toFailure(error).code;

/** A folder that Keygrove has stored nothing in may be anyone's, and is left as it is. */
function isUnused(home: string): boolean {
  try {
    return !readdirSync(home).some((name) => [FORMAT_FILE, 'certs', 'secrets'].includes(name));
  } catch (error) {
    return systemCode(error) === 'ENOENT';
  }
}

export async function checkHome(home: string): Promise<Verdict> {
  if (isUnused(home))
    return limited(
      'There is none yet.',
      'Create or import a key. If you expected keys, check --home and KEYGROVE_HOME.',
    );
  try {
    const keyring = await Keyring.open(home);
    for (const document of ALL_DOCUMENTS) keyring.read(document);
    const { problems, facts } = keyring.snapshot;
    if (problems.length > 0) return failed(`It has ${plural(problems.length, 'damaged file')}.`, CHECK);
    accessSync(home, constants.W_OK);
    if (process.platform !== 'win32' && statSync(home).mode & 0o077)
      return failed('Other users can open it.', CHECK);
    return ok(`It opens, with ${plural(facts.size, 'key')}.`);
  } catch (error) {
    const code = codeOf(error);
    if (code === 'newer-format') return failed('A newer Keygrove wrote it.', 'Update Keygrove.');
    if (code === 'damaged') return failed('One of its files is damaged.', CHECK);
    return failed(
      `It cannot be read or written (${code}).`,
      'Check that it is a folder of yours, on a writable disk.',
    );
  }
}

async function canListen(home: string): Promise<boolean> {
  prepareSocketFolder(home);
  const path = socketPath(home, `doctor-${process.pid}`);
  const server = createServer((socket) => socket.destroy());
  await once(server.listen(path), 'listening');
  return isLive(path).finally(() => server.close());
}

export async function checkSockets(home: string): Promise<Verdict> {
  const remedy = 'Keep the home on a local disk. "keygrove agent" names the cause.';
  if (isUnused(home)) return limited('They cannot be tried without a home.', 'Create or import a key first.');
  try {
    if (!(await canListen(home))) return failed('A socket that was made cannot be reached.', remedy);
  } catch (error) {
    return failed(`None can be made (${codeOf(error)}).`, remedy);
  }
  try {
    const isRunning = (await askAgents(home, 'status')).length > 0;
    return ok(isRunning ? 'The agent answers.' : 'They work. No agent is running.');
  } catch (error) {
    if ((error as NodeJS.ErrnoException).syscall === 'scandir')
      return limited(
        'They work, but cannot be listed.',
        'An agent without a window is then out of reach: use the app.',
      );
    return failed(
      `The running agent does not answer (${codeOf(error)}).`,
      'Quit Keygrove and start it again.',
    );
  }
}

export async function checkTray(): Promise<Verdict> {
  if (!hasDisplay())
    return limited('There is no display.', 'Without one, "keygrove agent" serves ssh and gpg.');
  if (await desktopHasTray()) return ok('The desktop has one.');
  return limited(
    'The desktop has none, so closing the window quits Keygrove.',
    'On GNOME, switch on the AppIndicator extension. Elsewhere, add a tray to the panel.',
  );
}

/** null where there is nothing to check. */
export function checkClipboard(): Verdict | null {
  if (!isWayland()) return null;
  if (findProgram('wl-copy') && findProgram('wl-paste')) return ok('wl-clipboard is installed.');
  return limited('On Wayland the tray cannot reach it.', INSTALL_WL_CLIPBOARD);
}

/** Only the number is taken: gpg also prints its home. */
function versionOf(program: string, flag: string, pattern: RegExp): Promise<string | undefined> {
  return new Promise((resolve) => {
    execFile(
      program,
      [flag],
      { timeout: PROGRAM_TIME_LIMIT_MS, windowsHide: true },
      (error, output, errors) => resolve(error ? undefined : pattern.exec(output + errors)?.[1]),
    );
  });
}

export async function checkGpg(): Promise<Verdict> {
  const program = findGpg();
  const remedy = 'Install GnuPG 2.2 or later to send keys to it, or to be its agent.';
  if (!program) return limited('It is not installed.', remedy);
  const version = await versionOf(program, '--version', /^gpg \(.*\) (\d+\.\d+\.\d+)/);
  if (!version) return failed('It is installed, and does not run.', 'Run "gpg --version" to see why.');
  if (version.localeCompare('2.2', 'en', { numeric: true }) < 0)
    return limited(`GnuPG ${version} is too old.`, remedy);
  return findProgram('gpgconf')
    ? ok(`GnuPG ${version} runs.`)
    : limited(`GnuPG ${version} lacks gpgconf.`, remedy);
}

export async function checkSsh(): Promise<Verdict> {
  const program = findProgram('ssh');
  if (!program) return limited('It is not installed.', 'Install OpenSSH to log in with your keys.');
  const version = await versionOf(program, '-V', /OpenSSH_(?:for_Windows_)?(\d+\.\d+)/);
  if (version) return ok(`OpenSSH ${version} runs.`);
  return failed('It is installed, and does not run or is not OpenSSH.', 'Run "ssh -V" to see why.');
}
