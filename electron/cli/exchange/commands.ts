import { type Command, Option } from 'commander';
import { PRIVATE_FORMATS, PUBLIC_FORMATS } from '../../../shared/key-formats';
import { lazyActions } from '../session/lazy-actions';
import { runSession } from '../session/session';
import type { ExportFlags } from './export';
import type { ExchangeFlags } from './flags';

const SPEC_HELP = `
SPEC=file ties a key to an SSH or PEM file. SPEC is TAG (under the working key),
KEY/TAG, "ghost:USER ID/TAG" or orphan:TAG.`;
const COMMAND_HELP = `
SPEC=file{COMMAND} runs COMMAND, with $file set, where neither side has the key.`;

export function withKeyPassphrase(command: Command): Command {
  return command.option(
    '--key-passphrase-file <file>',
    "the passphrase of key files and loose keys, where it is not the master's",
  );
}

function withFormat(command: Command, secret: boolean): Command {
  const formats = [...(secret ? PRIVATE_FORMATS : PUBLIC_FORMATS), 'openpgp'];
  command.addOption(new Option('--format <format>', 'the form of a new key file').choices(formats));
  return secret ? command.option('--unprotected', 'write SSH and PEM files without a passphrase') : command;
}

function importCommand(program: Command, secret: boolean): void {
  withKeyPassphrase(program.command(`import-${secret ? 'secret' : 'public'} <file...>`))
    .description(
      secret
        ? 'import keyrings, key files and SPEC=file, with their secrets'
        : 'import the public parts of keyrings and key files',
    )
    .option('--keyrings', 'accepted before files, and optional')
    .option('-n, --dry-run', 'say what would change')
    .addHelpText('after', secret ? SPEC_HELP : '')
    .action((words: string[], flags: ExchangeFlags, command: Command) =>
      runSession(command, async (session) =>
        (await import('./import')).runImport(session, words, secret, flags),
      ),
    );
}

function syncCommand(program: Command, secret: boolean): void {
  withFormat(withKeyPassphrase(program.command(`sync-${secret ? 'secret' : 'public'} <file...>`)), secret)
    .aliases(secret ? ['sync'] : [])
    .description(`bring files and the keyring into agreement${secret ? '' : ', in their public parts'}`)
    .option('--keyrings', 'accepted before files, and optional')
    .option('-n, --dry-run', 'say what would change')
    .addHelpText('after', SPEC_HELP + (secret ? COMMAND_HELP : ''))
    .action((words: string[], flags: ExchangeFlags, command: Command) =>
      runSession(command, async (session) => (await import('./sync')).runSync(session, words, secret, flags)),
    );
}

function exportCommand(program: Command, secret: boolean): void {
  const kind = secret ? 'secret' : 'public';
  const declared = withFormat(withKeyPassphrase(program.command(`export-${kind} [key-or-file...]`)), secret)
    .description(`write ${kind} keys to files, or to standard output`)
    .option('--keyrings <file...>', 'accepted before files, and optional')
    .option('-o, --output <file>', 'the file for the keys named')
    .option('-a, --armor', 'write armor, also to a file whose name ends in .gpg or .pgp')
    .option('--no-armor', 'write binary data')
    .option('--minimal', 'only the newest self-signatures')
    .option('--clean', 'without superseded, unusable and unknown signatures')
    .addOption(
      new Option(
        '--replace',
        'write a file anew; one with a secret that the keyring lacks stays as FILE.old',
      ).conflicts('merge'),
    )
    .option('--merge', 'only add to a file, also where it holds more than is asked for')
    .addHelpText(
      'after',
      `${SPEC_HELP}${COMMAND_HELP}\nfp:FINGERPRINT=file and "u:USER ID=file" write a whole OpenPGP key.`,
    )
    .action((words: string[], flags: ExportFlags, command: Command) =>
      runSession(command, async (session) =>
        (await import('./export')).runExport(session, words, secret, flags),
      ),
    );
  if (secret) declared.option('--subkeys-only', "leave out the master's own secret");
}

function tieCommands(program: Command): void {
  const act = lazyActions(() => import('./ties'));
  const ties = program
    .command('ties')
    .description("list, add, remove or sync the files of the window's Sync view");
  ties
    .command('list', { isDefault: true })
    .description('print each tie')
    .action(act(({ tiesList }) => tiesList));
  ties
    .command('add <file...>')
    .description('tie keyring files and SPEC=file')
    .option('--secret', 'sync secrets too')
    .action(act(({ tiesAdd }) => tiesAdd));
  ties
    .command('remove <file...>')
    .description('forget ties, and leave the files')
    .action(act(({ tiesRemove }) => tiesRemove));
  withKeyPassphrase(ties.command('sync [file...]'))
    .description('sync the tied files')
    .option('-n, --dry-run', 'say what would change')
    .action(act(({ tiesSync }) => tiesSync));
}

export function exchangeCommands(program: Command): void {
  for (const declare of [importCommand, syncCommand, exportCommand]) {
    for (const secret of [false, true]) declare(program, secret);
  }
  withKeyPassphrase(program.command('import-ssh [dir]'))
    .description('import your keys from ~/.ssh as orphans')
    .option('-n, --dry-run', 'say what would change')
    .action(lazyActions(() => import('./import'))(({ importSsh }) => importSsh));
  tieCommands(program);
}
