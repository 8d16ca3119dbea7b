import * as z from 'zod';
import { type AgentSettings, type SshKeyOptions, sshKeyOptionsSchema } from '../agent-settings';
import { fileId, nothing, shortText, takes } from './call';

/** Times are ISO 8601 in UTC. */
export interface KeyUse {
  at: string;
  fingerprint: string;
  label: string;
  requester: string;
  /** Completes "… to": "log in as git at example.org". */
  purpose: string;
  outcome: 'allowed' | 'denied' | 'failed';
  /** How many times in a row; `at` is the last of them. */
  count: number;
}

export interface UnlockedSecret {
  id: string;
  /** `temporary` came from `ssh-add -t`; `passphrase` is one that gpg keeps here for a file. */
  kind: 'key' | 'temporary' | 'passphrase';
  label: string;
  fingerprint: string | null;
  algorithm: string | null;
  /** When it is forgotten unless it is used, and when at the latest. */
  until: string;
  latest: string;
}

export interface SocketState {
  path: string;
  /** Why it is not being served; null where it is. */
  problem: string | null;
}

export interface AgentStatus {
  pid: number;
  host: 'app' | 'command-line';
  ssh: SocketState | null;
  gpg: SocketState | null;
  /** Locked by `ssh-add -x`. */
  sshLocked: boolean;
  unlocked: UnlockedSecret[];
  uses: KeyUse[];
}

export interface SshKeyView extends Required<SshKeyOptions> {
  /** The material ID, under which its options are kept. */
  id: string;
  fingerprint: string;
  sshFingerprint: string;
  label: string;
  algorithm: string;
  tag: string | null;
  isMaster: boolean;
  /** False for a key that could authenticate but was made for something else, and has no options yet. */
  meantForSsh: boolean;
  /** Such a key is never offered. */
  ended: 'expired' | 'revoked' | null;
  /** A line for authorized_keys. */
  publicKey: string;
}

export const INTEGRATIONS = ['ssh', 'gpg', 'pinentry'] as const;
export type Integration = (typeof INTEGRATIONS)[number];

/** The exact change that a switch makes. */
export interface SetupPlan {
  files: { path: string; action: 'create' | 'edit' | 'delete'; added: string[]; removed: string[] }[];
  /** What else happens, and what the user should know. */
  notes: string[];
  /** Names this plan: the change is refused where it would no longer be the same. */
  token: string;
}

const switching = z.strictObject({ integration: z.enum(INTEGRATIONS), enabled: z.boolean() });

export const agentApi = {
  'agent.status': takes(nothing).returns<AgentStatus>(),
  /** One unlocked secret, or all. */
  'agent.forget': takes(z.strictObject({ id: shortText.optional() })).returns<void>(),
  'agent.clearLog': takes(nothing).returns<void>(),
  'agent.sshKeys': takes(nothing).returns<SshKeyView[]>(),
  'agent.setSshKey': takes(z.strictObject({ id: shortText, options: sshKeyOptionsSchema })).returns<void>(),
  'agent.settings': takes(nothing).returns<AgentSettings>(),
  /** No string is taken, since the one setting that has one names a file. */
  'agent.setSetting': takes(
    z.strictObject({ name: shortText, value: z.union([z.number(), z.boolean()]) }),
  ).returns<void>(),
  'agent.setPatternFile': takes(z.strictObject({ file: fileId.nullable() })).returns<void>(),
  'agent.switches': takes(nothing).returns<Record<Integration | 'login', boolean>>(),
  'agent.planSwitch': takes(switching).returns<SetupPlan>(),
  'agent.applySwitch': takes(switching.extend({ token: shortText })).returns<void>(),
  'agent.setStartAtLogin': takes(z.strictObject({ enabled: z.boolean() })).returns<void>(),
};

export interface AgentEvents {
  'agent.changed': null;
}
