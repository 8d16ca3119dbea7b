import type { Command } from 'commander';

export interface GlobalOptions {
  home?: string;
  at?: string;
  passphraseFile?: string;
  yes?: boolean;
}

export function addGlobalOptions(program: Command): void {
  program
    .option('--home <dir>', "the keyring's folder (default: KEYGROVE_HOME, else the per-user data folder)")
    .option('--at <time>', 'judge keys and signatures as of this ISO date or time (UTC)')
    .option('--passphrase-file <file>', 'its first line answers every passphrase question')
    .option('--yes', 'confirm overwrites, deletions and recipients that are not valid');
}
