import { Argument, type Command, InvalidArgumentError } from 'commander';
import type { Integration } from '../../../shared/api/agent';
import type { GlobalOptions } from '../session/global-options';
import { runSession } from '../session/session';
import type { AgentFlags } from './run-agent';

interface KeyFlags {
  offer?: boolean;
  confirm?: boolean;
  lifetime?: number;
  json?: boolean;
}

const loadAgent = (): Promise<typeof import('./run-agent')> => import('./run-agent');
const loadManage = (): Promise<typeof import('./manage')> => import('./manage');

function seconds(text: string): number {
  if (!/^\d{1,9}$/.test(text)) throw new InvalidArgumentError('It must be a whole number of seconds.');
  return Number(text);
}

function stateCommands(agent: Command): void {
  agent
    .command('status')
    .description('show the running agent: its sockets, what is unlocked, and recent uses')
    .option('--json', 'print JSON')
    .action(({ json = false }: { json?: boolean }, command: Command) =>
      runSession(command, async (session) => (await loadManage()).showStatus(session, json)),
    );

  agent
    .command('forget')
    .description('make the running agent forget all passphrases')
    .action((_options: unknown, command: Command) =>
      runSession(command, async (session) => (await loadManage()).forgetAll(session)),
    );

  agent
    .command('config')
    .description("list the agent's settings, show one, or change one")
    .argument('[name]', "gpg-agent's name for it, such as default-cache-ttl")
    .argument('[value]', 'a number, on, off, a path, or "default"')
    .option('--json', 'print JSON')
    .action(
      (
        name: string | undefined,
        value: string | undefined,
        { json = false }: { json?: boolean },
        command: Command,
      ) =>
        runSession(command, async (session) =>
          (await loadManage()).configure(session, { name, value, json }),
        ),
    );

  agent
    .command('keys')
    .description("list the keys that SSH can use, or change one's options")
    .argument('[key]')
    .option('--offer', 'offer it to SSH')
    .option('--no-offer', 'do not offer it')
    .option('--confirm', 'ask before each use')
    .option('--no-confirm', 'do not ask')
    .option('--lifetime <seconds>', 'how long it stays unlocked after a use; 0 is the default', seconds)
    .option('--json', 'print JSON')
    .action(
      (name: string | undefined, { offer, confirm, lifetime, json = false }: KeyFlags, command: Command) =>
        runSession(command, async (session) =>
          (await loadManage()).manageKeys(session, name, { offered: offer, confirm, lifetime }, json),
        ),
    );
}

function setupCommands(agent: Command): void {
  for (const enabled of [true, false]) {
    agent
      .command(enabled ? 'enable' : 'disable')
      .description(enabled ? "point ssh, gpg or gpg-agent's pinentry at Keygrove" : 'take that change back')
      .addArgument(new Argument('<switch>').choices(['ssh', 'gpg', 'pinentry']))
      .option('--dry-run', 'only show the change')
      .action((integration: Integration, { dryRun = false }: { dryRun?: boolean }, command: Command) =>
        runSession(command, async (session) =>
          (await loadManage()).flipSwitch(session, { integration, enabled }, dryRun),
        ),
      );
  }

  agent
    .command('start')
    .description('start the app in the tray, or without a display the agent in the background')
    .action((_options: unknown, command: Command) =>
      runSession(command, async (session) => (await loadAgent()).startAgent(session)),
    );

  agent
    .command('pinentry')
    .description('act as keygrove-pinentry')
    .argument('[option...]')
    .allowUnknownOption()
    .action(async (args: string[], _options: unknown, command: Command) => {
      const { runPinentry } = await import('./run-pinentry');
      await runPinentry(args, command.optsWithGlobals<GlobalOptions>().home);
    });
}

export function agentCommands(program: Command): void {
  const agent = program
    .command('agent')
    .description('run the SSH and gpg agent with no window, in the foreground')
    .option('--ssh-socket <path>', 'serve the SSH agent protocol here')
    .option('--gpg-socket <path>', "serve gpg-agent's protocol here")
    .option('--take-over', 'stop a gpg-agent that holds the --gpg-socket path')
    .option('--until-app', 'end when the app starts on this home, and leave the sockets to it')
    .action((flags: AgentFlags, command: Command) =>
      runSession(command, async (session) => (await loadAgent()).runAgent(session, flags)),
    );
  stateCommands(agent);
  setupCommands(agent);
}
