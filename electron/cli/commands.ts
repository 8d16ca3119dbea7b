import type { Command } from 'commander';
import { agentCommands } from './agent/commands';
import { attentionCommands } from './attention/commands';
import { backupCommands } from './backup/commands';
import { completionCommand } from './completion/commands';
import { doctorCommand } from './doctor/commands';
import { exchangeCommands } from './exchange/commands';
import { fileCommands } from './files/commands';
import { gnupgCommands } from './gnupg/commands';
import { keyringCommands } from './keyring/commands';
import { keyCommands } from './keys/commands';
import { windowCommand } from './launch/commands';
import { looseCommands } from './loose/commands';
import { networkCommands } from './network/commands';
import { trustCommands } from './trust/commands';

/** In the order of `--help`. Every run loads these modules, so each imports its core only inside an action. */
export const COMMANDS: ((program: Command) => void)[] = [
  keyringCommands,
  keyCommands,
  backupCommands,
  trustCommands,
  attentionCommands,
  exchangeCommands,
  looseCommands,
  fileCommands,
  gnupgCommands,
  networkCommands,
  agentCommands,
  doctorCommand,
  completionCommand,
  windowCommand,
];
