import type { Command } from 'commander';

export function gnupgCommands(_program: Command): void {}
