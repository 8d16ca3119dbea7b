import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setAgentSetting } from '../../electron/core/agent/configure';
import { gnupgPlaces } from '../../electron/core/agent/gpg/gpgconf';
import { AgentService } from '../../electron/core/agent/service';
import { connectTo } from '../../electron/core/agent/sockets/listener';
import { sshStrings } from '../../electron/core/pgp/ssh-public-key';
import type { Context } from '../../electron/core/secrets/context';
import { openContext } from '../../electron/core/secrets/open-context';
import type { Notice } from '../../shared/activity';
import type { AgentSettings } from '../../shared/agent-settings';
import type { Answer, Prompt } from '../../shared/prompt';
import type { Cli } from './cli';
import { run, type RunOptions, succeed } from './run';
import { onCleanUp, tempFolder } from './temp';

export const PASSPHRASE = 'correct horse';

/** The built `keygrove agent`, once it listens. */
export async function startAgent(cli: Cli, flags: string[]) {
  const child = spawn(process.execPath, cli.argv(['agent', ...flags]), {
    env: { PATH: process.env.PATH, ...cli.env },
    stdio: ['ignore', 'ignore', 'pipe'],
    detached: true,
  });
  onCleanUp(() => child.kill());
  const agent = { child, stderr: '', exited: once(child, 'close') };
  await new Promise<void>((resolve, reject) => {
    child.stderr.on('data', (chunk) => (agent.stderr += chunk).includes('is listening for') && resolve());
    void agent.exited.then(() => reject(new Error(agent.stderr)));
  });
  return agent;
}

/** A user who answers as `reply` says. Where that gives undefined, the prompt stays open. */
export class User {
  readonly prompts: Prompt[] = [];
  readonly open = new Map<Prompt, (answer: string | Answer) => void>();
  reply: (prompt: Prompt) => string | Answer | undefined = () => PASSPHRASE;

  ask(prompt: Prompt, signal: AbortSignal) {
    this.prompts.push(prompt);
    return new Promise<Answer>((resolve) => {
      const finish = (answer: string | Answer) => {
        this.open.delete(prompt);
        signal.removeEventListener('abort', withdraw);
        resolve(typeof answer === 'string' ? { outcome: 'ok', passphrase: answer } : answer);
      };
      const withdraw = () => finish({ outcome: 'cancel' });
      this.open.set(prompt, finish);
      signal.addEventListener('abort', withdraw);
      const answer = signal.aborted ? { outcome: 'cancel' as const } : this.reply(prompt);
      if (answer !== undefined) finish(answer);
    });
  }

  answer(answer: string | Answer) {
    for (const finish of this.open.values()) finish(answer);
  }
}

export async function userContext(home = join(tempFolder(), 'home')) {
  const [user, notices] = [new User(), [] as Notice[]];
  const notify = (notice: Notice) => void notices.push(notice);
  return { user, notices, context: await openContext({ home, requester: 'a test', pinentry: user, notify }) };
}

export async function configure(context: Context, settings: Partial<AgentSettings>) {
  for (const [name, value] of Object.entries(settings)) await setAgentSetting(context, name, value);
}

/** The agent in this process, on real sockets, with a scripted user. */
export async function hostAgent(home?: string) {
  const hosted = await userContext(home);
  const service = new AgentService(hosted.context, { host: 'app' });
  const folder = tempFolder();
  const [sshSocket, gpgSocket] = [join(folder, 'ssh'), join(folder, 'gpg')];
  await service.serveSsh(sshSocket);
  await service.serveGpg(gpgSocket, { takeOver: false });
  onCleanUp(() => service.stop());
  return { ...hosted, service, sshSocket, gpgSocket };
}

/** Runs programs as a user who has nothing but this environment and a home of their own. */
export function toolsWith(variables: Record<string, string>) {
  const home = tempFolder();
  const env = {
    HOME: home,
    XDG_CONFIG_HOME: home,
    GIT_CONFIG_NOSYSTEM: '1',
    GIT_AUTHOR_NAME: 'Alice',
    GIT_COMMITTER_NAME: 'Alice',
    EMAIL: 'alice@example.org',
    DISPLAY: undefined,
    WAYLAND_DISPLAY: undefined,
    ...variables,
  };
  const attempt = (program: string, args: string[], options: RunOptions = {}) =>
    run(program, args, { cwd: home, ...options, env: { ...env, ...options.env } });
  return { home, env, run: attempt, ok: (...call: Parameters<typeof attempt>) => succeed(attempt(...call)) };
}

/** A GnuPG home in which gpg never starts a gpg-agent, and the socket that it looks for. */
export async function agentlessGnupg(publicKeys: Buffer) {
  const home = tempFolder();
  writeFileSync(join(home, 'gpg.conf'), 'no-autostart\ntrust-model always\nbatch\n');
  const tools = toolsWith({ GNUPGHOME: home });
  await tools.run('gpg', ['--import'], { input: publicKeys });
  return { ...tools, socket: (await gnupgPlaces(home)).socket };
}

export async function sshKeygen(comment: string, ...options: string[]) {
  const path = join(tempFolder(), 'key');
  await succeed(
    run('ssh-keygen', [
      '-q',
      '-N',
      '',
      '-C',
      comment,
      '-f',
      path,
      '-t',
      ...(options.length > 0 ? options : ['ed25519']),
    ]),
  );
  const line = readFileSync(`${path}.pub`, 'utf8').trim();
  return { path, line, blob: Buffer.from(line.split(' ')[1], 'base64') };
}

export function signRequest(blob: Buffer, data = 'data', flags = 0) {
  return Buffer.concat([Buffer.of(13), sshStrings(blob, data), Buffer.of(0, 0, 0, flags)]);
}

/** `request` gives null where the agent has closed the connection. */
export async function sshClient(path: string) {
  const connection = await connectTo(path);
  onCleanUp(() => connection.stream.destroy());
  const request = async (message: Buffer) => {
    await connection.writeMessage(message);
    return connection.readMessage();
  };
  return { connection, request };
}

/** `send` gives the lines up to OK, ERR or INQUIRE, and ends them with "closed" where the server hangs up. */
export async function assuanClient(path: string) {
  const connection = await connectTo(path);
  onCleanUp(() => connection.stream.destroy());
  const read = async () => {
    const lines: string[] = [];
    while (!/^(OK|ERR|INQUIRE|closed)\b/.test(lines.at(-1) ?? ''))
      lines.push((await connection.readLine(1000)) ?? 'closed');
    return lines;
  };
  await read();
  const send = async (text: string) => {
    await connection.write(Buffer.from(`${text}\n`, 'latin1'));
    return read();
  };
  /** 0 for OK, else libgpg-error's number without its source. */
  const code = async (text: string) => {
    const last = (await send(text)).at(-1);
    return last.startsWith('OK') ? 0 : Number(last.split(' ')[1]) % 2 ** 16;
  };
  return { connection, read, send, code };
}
