import type { Command } from 'commander';

export function fileCommands(_program: Command): void {}
