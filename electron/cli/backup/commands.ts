import type { Command } from 'commander';
import { plural } from '../../../shared/text';
import { isClear, warnUnprotected } from '../../core/exchange/secret-warnings';
import { printDiffering, printImportReport } from '../exchange/print-import';
import { targetOf } from '../keys/job';
import { openBackup } from '../session/open-output';
import { runSession } from '../session/session';
import { EXIT_FAILURE, printLines, tell } from '../terminal/output';
import { copyCommands } from './copies';
import { action } from './job';
import { trashCommands } from './trash';

export function backupCommands(program: Command): void {
  trashCommands(program.command('trash').description('list, restore or empty what was deleted'));

  program
    .command('backup <file>')
    .description('write the whole home to one file, encrypted with a passphrase')
    .action(
      action(async ({ context, session, args: [path] }) => {
        const { backUpHome } = await import('../../core/backup/home-backup');
        const count = await backUpHome(context, await openBackup(session, path));
        tell(`Backed up ${plural(count, 'key')}, with trust, settings and loose keys.`);
      }),
    );

  program
    .command('restore <file>')
    .description('merge a backup into the home; nothing that is here is lost')
    .action(
      action(async ({ context, args: [path = ''] }) => {
        const { restoreHome } = await import('../../core/backup/home-backup');
        const { keysAdded, keysUpdated, keysUnchanged, files, setAside, differing } = await restoreHome(
          context,
          path,
        );
        tell(
          `${plural(keysAdded, 'key')} added, ${keysUpdated} updated, ${keysUnchanged} unchanged; ${plural(files.length, 'other file')} restored.`,
        );
        for (const place of setAside) tell(`Not merged in full, and set aside as ${place}`);
        printDiffering(differing);
      }),
    );

  program
    .command('paper-backup <key>')
    .description('write a secret key as a sheet to print, which can be typed back in')
    .option('-o, --output <file>', 'instead of standard output')
    .action(
      action<{ output?: string }>(async ({ context, session, backups, args: [name = ''], options }) => {
        const { fingerprint, label } = targetOf(context, name);
        await backups.refuseDamagedMasters(context.keyring, [fingerprint]);
        const sheet = backups.paperBackup(context, fingerprint);
        const write = await openBackup(session, options.output);
        await write(sheet);
        if ([...context.keyring.secrets(fingerprint).values()].some(isClear)) warnUnprotected(context, label);
        await backups.recordBackup(context, [fingerprint], 'paper');
      }),
    );

  program
    .command('import-paper <file>')
    .description('import a paper backup that was typed in or scanned')
    .action(
      action(async ({ context, backups, args: [path = ''] }) =>
        printImportReport(await backups.importPaperBackup(context, path)),
      ),
    );

  program
    .command('mark-backed-up <key>')
    .description('note that you have a backup of a secret key elsewhere')
    .action(
      action(({ context, backups, args: [name = ''] }) =>
        backups.recordBackup(context, [targetOf(context, name).fingerprint], 'declared'),
      ),
    );

  copyCommands(program);

  program
    .command('check')
    .description('examine the home, and rebuild what can be rebuilt')
    .action((_options: unknown, command: Command) =>
      runSession(command, async ({ context }) => {
        const { checkHome } = await import('../../core/backup/check');
        const { problems, repaired, notes, keys } = await checkHome(context);
        printLines([
          ...repaired.map((line) => `repaired: ${line}`),
          ...problems.map((line) => `problem: ${line}`),
          ...notes.map((line) => `note: ${line}`),
          `${plural(keys, 'key')} checked, ${repaired.length} repaired, ${plural(problems.length, 'problem')}.`,
        ]);
        if (problems.length > 0) process.exitCode = EXIT_FAILURE;
      }),
    );
}
