import type { Command } from 'commander';
import { KeygroveError } from '../../../shared/errors';
import type { Subkey, Tree } from '../../../shared/tree';
import { findKeys, selectKeys, selectMaster } from '../../core/keyring/select';
import { requireWorkingKey, survey } from '../../core/keyring/survey';
import { buildTree } from '../../core/keyring/tree';
import { setMaxNestLevel, setWorkingKey } from '../../core/keyring/working-key';
import type { Context } from '../../core/secrets/context';
import { runSession } from '../session/session';
import { printJson, printLines, tell } from '../terminal/output';
import { treeLines } from './print-tree';

/** The named masters and ghosts whole, and the named loose keys where they stand. */
function selectTree(context: Context, names: string[]): Tree {
  const tree = buildTree(context);
  if (names.length === 0) return tree;
  const ghostsNamed = (name: string): Tree['ghosts'] =>
    tree.ghosts.filter(({ userId }) =>
      userId.toLowerCase().includes(name.replace(/^(ghost|u):/, '').toLowerCase()),
    );
  const ghosts = new Set(names.flatMap(ghostsNamed));
  const matches = names.flatMap((name) =>
    ghostsNamed(name).length > 0 ? findKeys(tree, name) : selectKeys(context, name),
  );
  const [masters, subkeys] = [
    new Set(matches.map(({ master }) => master)),
    new Set(matches.map(({ subkey }) => subkey)),
  ];
  const named = (keys: Subkey[]): Subkey[] => keys.filter((key) => subkeys.has(key));
  return {
    workingKey: tree.workingKey,
    masters: tree.masters.filter((master) => masters.has(master)),
    ghosts: tree.ghosts.flatMap((ghost) =>
      ghosts.has(ghost)
        ? ghost
        : named(ghost.subkeys).length > 0
          ? { ...ghost, subkeys: named(ghost.subkeys) }
          : [],
    ),
    orphans: named(tree.orphans),
  };
}

export function keyringCommands(program: Command): void {
  program
    .command('show [key...]')
    .description('show the key tree')
    .option('--json', 'print it as JSON')
    .action((names: string[], { json }: { json?: boolean }, command: Command) =>
      runSession(command, ({ context }) => {
        const tree = selectTree(context, names);
        if (json) return printJson(tree);
        const lines = treeLines(tree);
        if (lines.length === 0)
          tell('The keyring is empty. Start with "keygrove generate" or "keygrove import-gnupg".');
        printLines(lines);
      }),
    );

  program
    .command('working-key [key]')
    .description('print or choose the key that you act as')
    .action((name: string | undefined, _options: unknown, command: Command) =>
      runSession(command, async ({ context }) => {
        if (name !== undefined) await setWorkingKey(context, selectMaster(context, name).fingerprint);
        printLines([requireWorkingKey(context)]);
      }),
    );

  program
    .command('max-nest-level [level]')
    .description('print or set the level beyond which a user ID is (oo)')
    .action((level: string | undefined, _options: unknown, command: Command) =>
      runSession(command, async ({ context }) => {
        if (level !== undefined && !/^\d+$/.test(level))
          throw new KeygroveError('invalid-argument', `"${level}" is not a level.`);
        if (level !== undefined) await setMaxNestLevel(context, Number(level));
        printLines([String(survey(context).maxNestLevel)]);
      }),
    );
}
