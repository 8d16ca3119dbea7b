import type { Command } from 'commander';
import { certifyCommands } from './certify';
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
  ];
  for (const register of groups) register(program);
}
