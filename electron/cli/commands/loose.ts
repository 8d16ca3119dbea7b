import type { Command } from 'commander';
import type * as Actions from '../moving/loose-actions';
import { runSession, type Session } from '../session';
import { withKeyPassphrase } from './moving';

/** Commander passes the arguments, then the options, then the command. */
function act<Args extends unknown[]>(
  pick: (actions: typeof Actions) => (session: Session, ...args: Args) => void | Promise<void>,
): (...args: unknown[]) => Promise<void> {
  return (...args) =>
    runSession(args.at(-1) as Command, async (session) =>
      pick(await import('../moving/loose-actions'))(session, ...(args.slice(0, -1) as Args)),
    );
}

function ghostCommands(program: Command): void {
  const ghost = program.command('ghost').description('add, remove or rename a user ID that has no key yet');
  ghost
    .command('add <user-id>')
    .description('make a ghost')
    .action(act(({ ghostAdd }) => ghostAdd));
  ghost
    .command('remove <user-id>')
    .description('return its keys to Orphans')
    .action(act(({ ghostRemove }) => ghostRemove));
  ghost
    .command('rename <user-id> <new-user-id>')
    .description('change its user ID')
    .action(act(({ ghostRename }) => ghostRename));
  ghost
    .command('hop <user-id>')
    .description('allow a hop that was undone')
    .action(act(({ ghostHop }) => ghostHop));
}

function tieCommands(program: Command): void {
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

export function looseCommands(program: Command): void {
  withKeyPassphrase(program.command('import-ssh [dir]'))
    .description('import your keys from ~/.ssh as orphans')
    .option('-n, --dry-run', 'say what would change')
    .action(act(({ importSsh }) => importSsh));
  ghostCommands(program);
  withKeyPassphrase(program.command('move <key> <where>'))
    .description('file a loose key under a KEY, "ghost:USER ID" or orphan; under your own master, bind it')
    .option('--usage <list>', 'for a binding: auth (the default), sign, encrypt')
    .action(act(({ move }) => move));
  program
    .command('undo-move [id]')
    .description('undo the latest automatic move, or the one named; it does not repeat')
    .option('--list', 'list the moves that can be undone')
    .action(act(({ undoMove }) => undoMove));
  program
    .command('set-tag <key> [tag]')
    .description('set the usage tag of a subkey or a loose key, or remove it')
    .action(act(({ tag }) => tag));
  program
    .command('set-comment <key> <comment>')
    .description("set a loose key's comment")
    .action(act(({ comment }) => comment));
  withKeyPassphrase(program.command('protect <key>'))
    .description('give a loose secret key a passphrase, or a new one')
    .action(act(({ protect }) => protect));
  tieCommands(program);
}
