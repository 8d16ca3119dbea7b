import type { Command } from 'commander';
import { agentCommands } from './agent';
import { completionCommand } from './completion';
import { fileCommands } from './files';
import { gnupgCommands } from './gnupg';
import { keyringCommands } from './keyring';
import { keyCommands } from './keys';
import { looseCommands } from './loose';
import { movingCommands } from './moving';
import { networkCommands } from './network';
import { trustCommands } from './trust';
import { windowCommand } from './window';

/** In the order of `--help`. Every run loads these modules, so each imports its core only inside an action. */
export const COMMANDS: ((program: Command) => void)[] = [
  keyringCommands,
  keyCommands,
  trustCommands,
  movingCommands,
  looseCommands,
  fileCommands,
  gnupgCommands,
  networkCommands,
  agentCommands,
  completionCommand,
  windowCommand,
];
