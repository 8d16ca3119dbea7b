/** The commands that look at the agent and set it up. */
import { agentSettingsSchema, type SshKeyOptions } from '../../../shared/agent-settings';
import {
  type AgentStatus,
  INTEGRATIONS,
  type SetupPlan,
  type SocketState,
  type SshKeyView,
} from '../../../shared/api/agent';
import { KeygroveError } from '../../../shared/errors';
import { keyIdOf } from '../../../shared/text';
import { readAgentSettings, setAgentSetting, SETTING_NAMES } from '../../core/agent/configure';
import { askAgents } from '../../core/agent/control';
import { applySwitch, planSwitch, readSwitches, type Switching } from '../../core/agent/setup/switches';
import { socketPath, SSH_SOCKET } from '../../core/agent/sockets/paths';
import { listSshKeys, setSshKeyOptions } from '../../core/agent/ssh/keys';
import { findKeys } from '../../core/keyring/select';
import { buildTree } from '../../core/keyring/tree';
import type { Context } from '../../core/secrets/context';
import type { Session } from '../session/session';
import { printJson, printLines, tell } from '../terminal/output';

const SHOWN_USES = 20;

function statusLines({ pid, host, ssh, gpg, sshLocked, unlocked, uses }: AgentStatus): string[] {
  const socketLine = (name: string, state: SocketState | null): string[] =>
    state ? [`  ${name}: ${state.problem ? `not listening. ${state.problem}` : state.path}`] : [];
  return [
    `${host === 'app' ? 'The app' : 'keygrove agent'}, process ${pid}`,
    ...socketLine(sshLocked ? 'ssh (locked by ssh-add -x)' : 'ssh', ssh),
    ...socketLine('gpg', gpg),
    unlocked.length > 0 ? '  Unlocked:' : '  Nothing is unlocked.',
    ...unlocked.map(
      ({ label, fingerprint, until }) =>
        `    until ${until}  ${fingerprint ? `${keyIdOf(fingerprint)}  ` : ''}${label}`,
    ),
    ...(uses.length > 0 ? ['  Recent uses:'] : []),
    ...uses
      .slice(0, SHOWN_USES)
      .map(
        (use) =>
          `    ${use.at}  ${use.outcome}${use.count > 1 ? ` ${use.count} times` : ''}  ${use.label}: ${use.requester}, to ${use.purpose}`,
      ),
  ];
}

export async function showStatus({ context }: Session, json: boolean): Promise<void> {
  const { home } = context.keyring;
  const [agents, switches] = [await askAgents(home, 'status'), readSwitches(context)];
  if (json) return printJson({ agents, switches, sshSocket: socketPath(home, SSH_SOCKET) });
  printLines([
    ...(agents.length > 0 ? agents.flatMap(statusLines) : ['No agent is running on this home.']),
    `Switches: ${INTEGRATIONS.map((name) => `${name} ${switches[name] ? 'on' : 'off'}`).join(', ')}`,
  ]);
}

export async function forgetAll({ context }: Session): Promise<void> {
  const replies = await askAgents(context.keyring.home, 'forget');
  tell(replies.length > 0 ? 'All passphrases are forgotten.' : 'No agent is running on this home.');
}

const dashed = (name: string): string => name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);

function parseValue(name: string, text: string, usual: unknown): number | boolean | string | undefined {
  if (text === 'default') return undefined;
  if (typeof usual === 'string') return text;
  if (typeof usual === 'number' && /^\d+$/.test(text)) return Number(text);
  if (typeof usual === 'boolean' && /^(on|off|true|false|yes|no)$/i.test(text))
    return /^(on|true|yes)$/i.test(text);
  const forms = typeof usual === 'number' ? 'a whole number' : '"on" or "off"';
  throw new KeygroveError('invalid-argument', `${name} takes ${forms}, not "${text}".`);
}

export async function configure(
  { context }: Session,
  { name, value, json }: { name?: string; value?: string; json: boolean },
): Promise<void> {
  const settings = readAgentSettings(context);
  const shown = (setting: unknown): string =>
    typeof setting === 'boolean' ? (setting ? 'on' : 'off') : String(setting);
  if (name === undefined) {
    return json
      ? printJson(settings)
      : printLines(SETTING_NAMES.map((each) => `${dashed(each)} ${shown(settings[each])}`.trim()));
  }
  const field = SETTING_NAMES.find((each) => dashed(each) === dashed(name));
  if (!field)
    throw new KeygroveError(
      'invalid-argument',
      `The agent has no setting "${name}".`,
      '"keygrove agent config" lists them.',
    );
  if (value === undefined) return json ? printJson(settings[field]) : printLines([shown(settings[field])]);
  await setAgentSetting(context, field, parseValue(name, value, agentSettingsSchema.parse({})[field]));
}

function keyLine({
  sshFingerprint,
  algorithm,
  label,
  ended,
  offered,
  confirm,
  lifetime,
}: SshKeyView): string {
  const options = [
    ended ?? (offered ? 'offered' : 'not offered'),
    confirm && 'confirm',
    lifetime > 0 && `lifetime ${lifetime} s`,
  ];
  return `${sshFingerprint}  ${algorithm}  ${label}  [${options.filter(Boolean).join(', ')}]`;
}

/** A user ID stands for that master's authentication subkeys; a fingerprint, for that key itself. */
function keysNamed(context: Context, name: string): SshKeyView[] {
  const all = listSshKeys(context);
  const exact = all.filter((key) => [key.fingerprint, key.sshFingerprint].includes(name));
  const named = findKeys(buildTree(context), name).flatMap(({ master, subkey }) => {
    const rows = subkey ? [subkey] : (master?.subkeys ?? []).filter(({ usage }) => usage.includes('auth'));
    if (rows.length === 0) return all.filter((key) => key.fingerprint === master?.fingerprint);
    return all.filter((key) => rows.some(({ sshFingerprint }) => sshFingerprint === key.sshFingerprint));
  });
  const found = [exact, [...new Set(named)], all.filter(({ label }) => label === name)].find(
    ({ length }) => length > 0,
  );
  if (found) return found;
  throw new KeygroveError(
    'not-found',
    `"${name}" names no secret key that SSH can use.`,
    '"keygrove agent keys" lists them.',
  );
}

export async function manageKeys(
  { context }: Session,
  name: string | undefined,
  options: SshKeyOptions,
  json: boolean,
): Promise<void> {
  let keys = name === undefined ? listSshKeys(context) : keysNamed(context, name);
  if (Object.values(options).some((value) => value !== undefined)) {
    if (name === undefined)
      throw new KeygroveError('invalid-argument', 'Name the key whose options are to change.');
    if (keys.length > 1) {
      const listing = keys.map((key) => `\n  ${keyLine(key)}`).join('');
      throw new KeygroveError(
        'ambiguous',
        `"${name}" matches ${keys.length} keys:${listing}`,
        'Name one by its SHA256: fingerprint.',
      );
    }
    const ids = keys.map(({ id }) => id);
    await setSshKeyOptions(context, ids, options);
    keys = listSshKeys(context).filter(({ id }) => ids.includes(id));
  }
  if (json) printJson(keys);
  else printLines(keys.map(keyLine));
}

function planLines({ files, notes }: SetupPlan): string[] {
  const changes = files.flatMap(({ path, action, added, removed }) => [
    `${action} ${path}`,
    ...removed.map((line) => `- ${line}`),
    ...added.map((line) => `+ ${line}`),
    '',
  ]);
  return [...changes, ...notes];
}

export async function flipSwitch(session: Session, switching: Switching, dryRun: boolean): Promise<void> {
  const plan = await planSwitch(session.context, switching);
  if (plan.files.length === 0)
    return tell(`The ${switching.integration} switch is ${switching.enabled ? 'on' : 'off'} already.`);
  printLines(planLines(plan));
  if (dryRun) return;
  await session.confirm('Make this change?');
  await applySwitch(session.context, switching, plan.token);
}
