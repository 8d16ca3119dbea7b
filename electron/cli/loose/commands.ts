import type { Command } from 'commander';
import { withKeyPassphrase } from '../exchange/commands';
import { lazyActions } from '../session/lazy-actions';

const act = lazyActions(() => import('./actions'));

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

export function looseCommands(program: Command): void {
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
}
