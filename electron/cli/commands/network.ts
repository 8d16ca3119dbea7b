import type { Command } from 'commander';

export function networkCommands(_program: Command): void {}
