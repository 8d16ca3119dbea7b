import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { resolve } from 'node:path';
import { hasCode, KeygroveError, toFailure } from '../../../shared/errors';
import { AgentService } from '../../core/agent/service';
import { switchedGpgSocket } from '../../core/agent/setup/switches';
import { becomesLive, isLive } from '../../core/agent/sockets/listener';
import { socketPath, SSH_SOCKET } from '../../core/agent/sockets/paths';
import { hasDisplay } from '../../core/desktop/tray-presence';
import { watchKeyring } from '../../core/keyring/watch';
import type { Pinentry } from '../../core/secrets/pinentry';
import { ownCommand } from '../../core/storage/own-command';
import { launchApp } from '../launch';
import type { Session } from '../session/session';
import { tell } from '../terminal/output';
import { hasTerminal } from '../terminal/terminal';
import { terminalPinentry } from '../terminal/terminal-pinentry';

export interface AgentFlags {
  sshSocket?: string;
  gpgSocket?: string;
  takeOver?: boolean;
  untilApp?: boolean;
}

/** One pinentry for each terminal, so that its questions queue. */
function onClientTerminals(otherwise: Pinentry): (terminal: string) => Pinentry {
  const known = new Map<string, Pinentry>();
  return (terminal) => {
    if (!hasTerminal(terminal)) return otherwise;
    const pinentry = known.get(terminal) ?? terminalPinentry(terminal);
    known.set(terminal, pinentry);
    return pinentry;
  };
}

function pathOf(flag: string): string {
  if (flag === '') throw new KeygroveError('invalid-argument', 'The path of a socket is empty.');
  return resolve(flag);
}

async function openSockets(service: AgentService, flags: AgentFlags): Promise<void> {
  const { sshSocket, gpgSocket, takeOver = false } = flags;
  await service.serveControl();
  if (sshSocket === undefined && gpgSocket === undefined) {
    await service.serveSsh();
    return service.followGpgSwitch();
  }
  if (sshSocket !== undefined && gpgSocket !== undefined && pathOf(sshSocket) === pathOf(gpgSocket))
    throw new KeygroveError('invalid-argument', 'The two sockets need different paths.');
  if (sshSocket !== undefined) await service.serveSsh(pathOf(sshSocket));
  if (gpgSocket === undefined) return;
  await service.serveGpg(pathOf(gpgSocket), { takeOver }).catch((error: unknown) => {
    if (takeOver || !hasCode(error, 'conflict')) throw error;
    throw new KeygroveError(
      'conflict',
      toFailure(error).message,
      'If it is gpg-agent, --take-over stops it.',
    );
  });
}

/** Serves until SIGINT or SIGTERM. */
export async function runAgent(session: Session, flags: AgentFlags): Promise<void> {
  const { context, options } = session;
  const asksElsewhere = options.passphraseFile === undefined && !hasTerminal();
  const ending = new AbortController();
  const service: AgentService = new AgentService(context, {
    host: 'command-line',
    pinentryFor: asksElsewhere ? onClientTerminals(context.pinentry) : undefined,
    onMakeWay: () => flags.untilApp && ending.abort(),
  });
  const forget = (): void => context.cache.clear();
  process.on('SIGHUP', forget);
  // The terminal may go away while the agent lives on.
  process.stderr.on('error', () => undefined);
  context.signal.addEventListener('abort', () => ending.abort());
  const ended = once(ending.signal, 'abort');
  const stopWatching = watchKeyring(context, () => undefined);
  try {
    await openSockets(service, flags);
    const { ssh, gpg } = service.status();
    const places = [ssh && `ssh at ${ssh.path}`, gpg && `gpg at ${gpg.path}`].filter(Boolean);
    tell(`The agent is listening for ${places.join(' and ')}.`);
    if (!context.signal.aborted) await ended;
  } finally {
    stopWatching();
    service.stop();
  }
}

/**
 * What gpg runs in place of gpg-agent: the app in the tray, or without a display the agent alone.
 * Like gpg-agent it returns once the socket is there, since gpg waits for that.
 */
export async function startAgent({ context }: Session): Promise<void> {
  const { home } = context.keyring;
  if (hasDisplay()) await launchApp({ home, files: [], background: true });
  else if (!(await isLive(socketPath(home, SSH_SOCKET)))) {
    const [program, ...args] = [...ownCommand(), `--home=${home}`, 'agent', '--until-app'];
    spawn(program, args, { cwd: '/', detached: true, stdio: 'ignore' }).unref();
  }
  const socket = (await switchedGpgSocket(context)) ?? socketPath(home, SSH_SOCKET);
  if (await becomesLive(socket, context.signal)) return;
  throw new KeygroveError(
    'io',
    `The agent did not start to listen at ${socket}.`,
    'Run "keygrove agent" to see why.',
  );
}
