import type { AgentStatus } from '../../../../shared/api/agent';
import { splitUserId } from '../../../../shared/text';
import type { TrayItem } from '../../host';

const SHOWN_KEYS = 5;
const SHOWN_USES = 3;

function nameOf(label: string): string {
  return splitUserId(label).name || label;
}

function timeLeft(until: string, now: number): string {
  const minutes = Math.max(1, Math.round((Date.parse(until) - now) / 60_000));
  return minutes < 120 ? `${minutes} min` : `${Math.round(minutes / 60)} h`;
}

/** The tray's lines about the agent. Each opens the Agent view. */
export function agentTrayItems(
  { unlocked, uses, ssh, gpg, sshLocked }: AgentStatus,
  now: number,
): TrayItem[] {
  const lines = [
    ssh?.problem && 'The SSH agent is not listening',
    gpg?.problem && 'The agent for gpg is not listening',
    sshLocked && 'The SSH agent is locked by ssh-add',
    ...unlocked
      .slice(0, SHOWN_KEYS)
      .map(
        ({ label, algorithm, until }) =>
          `${nameOf(label)}${algorithm ? ` (${algorithm})` : ''}: ${timeLeft(until, now)} left`,
      ),
    unlocked.length > SHOWN_KEYS && `and ${unlocked.length - SHOWN_KEYS} more`,
    ...uses.slice(0, SHOWN_USES).map(({ at, outcome, requester, purpose }) => {
      const time = new Date(at).toTimeString().slice(0, 5);
      return `${time} ${outcome}: ${requester}, to ${purpose}`;
    }),
  ];
  return lines.flatMap((label) => (label ? [{ label, command: 'view:agent' as const }] : []));
}
