import type { Command } from 'commander';
import { backupCommands } from './backup';
import { certifyCommands } from './certify';
import { copyCommands } from './copies';
import { deleteCommands } from './delete';
import { editCommands } from './edit';
import { generateCommand } from './generate';
import { propertyCommands } from './properties';
import { revokeCommands } from './revoke';

export function keyCommands(program: Command): void {
  const groups = [
    generateCommand,
    editCommands,
    propertyCommands,
    certifyCommands,
    revokeCommands,
    deleteCommands,
    backupCommands,
    copyCommands,
  ];
  for (const register of groups) register(program);
}
