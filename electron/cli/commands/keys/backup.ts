import type { Command } from 'commander';
import { printImportReport } from '../../print-import';
import { action, keyAction, openOutput } from './job';

export function backupCommands(program: Command): void {
  program
    .command('paper-backup <key>')
    .description('write a secret key as a sheet to print, which can be typed back in')
    .option('-o, --output <file>', 'instead of standard output')
    .action(
      keyAction<{ output?: string }>(async ({ context, session, keys, fingerprint, options }) => {
        const sheet = keys.paperBackup(context, fingerprint);
        await (
          await openOutput(session, options.output, { secret: true })
        )(sheet);
        await keys.recordBackup(context, [fingerprint], 'paper');
      }),
    );

  program
    .command('import-paper <file>')
    .description('import a paper backup that was typed in or scanned')
    .action(
      action(async ({ context, keys, args: [path = ''] }) =>
        printImportReport(await keys.importPaperBackup(context, path)),
      ),
    );

  program
    .command('mark-backed-up <key>')
    .description('note that you have a backup of a secret key elsewhere')
    .action(
      keyAction(({ context, keys, fingerprint }) => keys.recordBackup(context, [fingerprint], 'declared')),
    );
}
