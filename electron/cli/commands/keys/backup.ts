import type { Command } from 'commander';
import { plural } from '../../../../shared/text';
import { isClear, warnUnprotected } from '../../../core/exchange/secret-warnings';
import { tell } from '../../output';
import { printDiffering, printImportReport } from '../../print-import';
import { action, keyAction, openBackup } from './job';

export function backupCommands(program: Command): void {
  program
    .command('backup <file>')
    .description('write the whole home to one file, encrypted with a passphrase')
    .action(
      action(async ({ context, session, args: [path] }) => {
        const { backUpHome } = await import('../../../core/keys/home-backup');
        const count = await backUpHome(context, await openBackup(session, path));
        tell(`Backed up ${plural(count, 'key')}, with trust, settings and loose keys.`);
      }),
    );

  program
    .command('restore <file>')
    .description('merge a backup into the home; nothing that is here is lost')
    .action(
      action(async ({ context, args: [path = ''] }) => {
        const { restoreHome } = await import('../../../core/keys/home-backup');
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
      keyAction<{ output?: string }>(async ({ context, session, keys, fingerprint, label, options }) => {
        await keys.refuseDamagedMasters(context.keyring, [fingerprint]);
        const sheet = keys.paperBackup(context, fingerprint);
        const write = await openBackup(session, options.output);
        await write(sheet);
        if ([...context.keyring.secrets(fingerprint).values()].some(isClear)) warnUnprotected(context, label);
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
