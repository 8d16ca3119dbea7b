import type { Command } from 'commander';
import type { TrashEntry } from '../../../shared/api/backup';
import { KeygroveError } from '../../../shared/errors';
import { keyIdOf, plural } from '../../../shared/text';
import { printDiffering } from '../exchange/print-import';
import { printJson, printLines, tell } from '../terminal/output';
import { action } from './job';

/** By an entry's ID, a fingerprint or key ID, or part of a name. Several entries of one key go together. */
function entriesNamed(entries: TrashEntry[], name: string): TrashEntry[] {
  const hex = name.replace(/^0x|\s/gi, '').toUpperCase();
  const found = [
    entries.filter(({ id }) => id === name.toLowerCase()),
    entries.filter(({ fingerprint }) => fingerprint === hex || keyIdOf(fingerprint) === hex),
    entries.filter(({ label }) => name !== '' && label.toLowerCase().includes(name.toLowerCase())),
  ].find((matches) => matches.length > 0);
  if (!found) throw new KeygroveError('not-found', `Nothing in the trash matches "${name}".`);
  if (new Set(found.map(({ fingerprint }) => fingerprint)).size === 1) return found;
  throw new KeygroveError(
    'ambiguous',
    [`"${name}" matches several keys in the trash:`, ...found.map(entryLine)].join('\n'),
    'Name an entry by its ID.',
  );
}

function entryLine({ id, deleted, what, label, fingerprint }: TrashEntry): string {
  return `${id}  ${deleted.slice(0, 10)}  ${what} of ${label} (${keyIdOf(fingerprint)})`;
}

export function trashCommands(trash: Command): void {
  trash
    .command('list', { isDefault: true })
    .description('list what was deleted, the latest first')
    .option('--json', 'print it as JSON')
    .action(
      action<{ json?: boolean }>(({ context, backups, options }) => {
        const entries = backups.listTrash(context);
        if (options.json) return printJson(entries);
        if (entries.length === 0) tell('The trash is empty.');
        printLines(entries.map(entryLine));
      }),
    );

  trash
    .command('restore [entry...]')
    .description('bring back entries, by ID or by key; without any, the latest')
    .action(
      action(async ({ context, backups, args }) => {
        const entries = backups.listTrash(context);
        if (entries.length === 0) throw new KeygroveError('not-found', 'The trash is empty.');
        const chosen =
          args.length > 0 ? args.flatMap((name) => entriesNamed(entries, name)) : entries.slice(0, 1);
        const { differing } = await backups.restoreFromTrash(
          context,
          chosen.map(({ id }) => id),
        );
        for (const { id, what, label } of new Set(chosen))
          if (!differing.some((kept) => kept.id === id)) tell(`Restored: ${what} of ${label}`);
        printDiffering(differing);
      }),
    );

  trash
    .command('empty [entry...]')
    .description('delete entries for good; without any, all')
    .action(
      action(async ({ context, session, backups, args }) => {
        const entries = backups.listTrash(context);
        const chosen = [
          ...new Set(args.length > 0 ? args.flatMap((name) => entriesNamed(entries, name)) : entries),
        ];
        if (chosen.length === 0) return tell('The trash is empty.');
        const secrets = chosen.filter(({ secret }) => secret).length;
        const warning = secrets > 0 ? `, ${secrets} with a secret key,` : '';
        await session.confirm(`Delete ${plural(chosen.length, 'entry', 'entries')}${warning} for good?`);
        await backups.eraseFromTrash(
          context,
          chosen.map(({ id }) => id),
        );
      }),
    );
}
