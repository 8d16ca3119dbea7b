import type { Command } from 'commander';

export function looseCommands(_program: Command): void {}
