import type { Command } from 'commander';

export function trustCommands(_program: Command): void {}
