import { Duplex } from 'node:stream';
import { parseArgs } from 'node:util';
import { toFailure } from '../../../shared/errors';
import { servePinentry } from '../../core/agent/assuan/pinentry-server';
import { APP_SOCKET } from '../../core/agent/control';
import { Connection } from '../../core/agent/sockets/connection';
import { becomesLive } from '../../core/agent/sockets/listener';
import { socketPath } from '../../core/agent/sockets/paths';
import { watchProcess } from '../../core/agent/sockets/peer';
import { hasDisplay } from '../../core/desktop/tray-presence';
import { NoPinentry, type Pinentry } from '../../core/secrets/pinentry';
import { resolveHome } from '../../core/storage/home';
import { launchApp } from '../launch';
import { appPinentry } from '../session/choose-pinentry';
import { printLines, tell } from '../terminal/output';
import { hasTerminal } from '../terminal/terminal';
import { terminalPinentry } from '../terminal/terminal-pinentry';

const VALUE_OPTIONS = ['home', 'display', 'ttyname', 'ttytype', 'timeout', 'lc-ctype', 'lc-messages'];

const HELP = [
  'Usage: keygrove-pinentry [--home DIR] [--display DISPLAY] [--ttyname FILE] [--timeout SECONDS]',
  '',
  "A pinentry for gpg-agent that shows Keygrove's dialog. It speaks the pinentry protocol on standard",
  'input and output. "keygrove agent enable pinentry" names it in gpg-agent.conf.',
];

/** Asks on the terminal, and fails with the reason where there is none. */
function lastResort(terminal: string | undefined, reason: string): Pinentry {
  if (hasTerminal(terminal)) return terminalPinentry(terminal);
  const message = `${reason}, and there is no terminal to ask on (set GPG_TTY).`;
  return {
    ask() {
      tell(message);
      return Promise.reject(new NoPinentry(message));
    },
  };
}

function startingApp(home: string, terminal: string | undefined): Pinentry {
  return {
    async ask(prompt, signal) {
      let reason = 'The Keygrove app did not start';
      try {
        await launchApp({ home, files: [], background: true });
        await becomesLive(socketPath(home, APP_SOCKET), signal);
      } catch (error) {
        reason += ` (${toFailure(error).message})`;
      }
      if (signal.aborted) return { outcome: 'cancel' };
      return appPinentry(home, lastResort(terminal, reason)).ask(prompt, signal);
    },
  };
}

/** A client without a display, as in a remote login, is asked on its terminal and not on a screen elsewhere. */
function pinentryFor(home: string, options: ReadonlyMap<string, string>): Pinentry {
  const [display, terminal] = [options.get('display'), options.get('ttyname') || undefined];
  if (display) process.env.DISPLAY = display;
  if (hasDisplay()) return appPinentry(home, startingApp(home, terminal));
  const withoutApp = lastResort(terminal, 'There is no display');
  return hasTerminal(terminal) ? withoutApp : appPinentry(home, withoutApp);
}

/** Serves one conversation on standard input and output. Options that other pinentries take are ignored. */
export async function runPinentry(args: string[], defaultHome?: string): Promise<void> {
  const known = Object.fromEntries(VALUE_OPTIONS.map((name) => [name, { type: 'string' }] as const));
  const { values } = parseArgs({ args, options: known, strict: false });
  if (values.help || values.h) return printLines(HELP);
  if (values.version) return printLines([`keygrove-pinentry ${APP_VERSION}`]);
  const options = new Map(Object.entries(values).map(([name, value]) => [name, String(value)]));
  const home = resolveHome(options.get('home') ?? defaultHome);

  const stream = Duplex.from({ readable: process.stdin, writable: process.stdout });
  const leaving = new AbortController();
  const leave = (): void => {
    leaving.abort();
    stream.destroy();
  };
  process.on('SIGINT', leave).on('SIGTERM', leave).on('SIGHUP', leave);
  watchProcess(process.ppid, leave);
  await servePinentry(new Connection(stream), {
    version: APP_VERSION,
    signal: leaving.signal,
    options,
    pinentryFor: (current) => pinentryFor(home, current),
  });
  stream.end();
  process.stdin.destroy();
}
