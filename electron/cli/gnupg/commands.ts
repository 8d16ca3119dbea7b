import type { Command } from 'commander';
import type { GnupgReport } from '../../../shared/api/gnupg';
import { KeygroveError } from '../../../shared/errors';
import { plural } from '../../../shared/text';
import { selectMasters } from '../../core/keyring/select';
import { printImportReport } from '../exchange/print-import';
import { runSession } from '../session/session';
import { EXIT_FAILURE, printJson, tell } from '../terminal/output';

interface ImportFlags {
  dryRun?: boolean;
  restoreDeleted?: boolean;
  json?: boolean;
}

interface SendFlags {
  homedir?: string;
  all?: boolean;
  secret?: boolean;
  ownertrust: boolean;
}

function printReport(report: GnupgReport): void {
  for (const { label, value, applied } of report.settings)
    tell(applied ? `${label}: ${value}` : `${label}: kept as you set it here (GnuPG: ${value})`);
  if (report.deletedHere > 0)
    tell(
      `Left out, since you deleted them here: ${plural(report.deletedHere, 'key')}. --restore-deleted brings them back.`,
    );
  printImportReport(report);
  if (report.entries.length === 0) tell(`No keys were taken from ${report.folder}.`);
}

function previewLine({ folder, entries, settings, lockedKeys }: GnupgReport): string {
  const changed = entries.filter(({ status }) => status !== 'unchanged');
  const parts = [
    `${plural(changed.length, 'key')} new or updated`,
    `${changed.filter(({ newSecret }) => newSecret).length} with a secret`,
    `${lockedKeys} needing a passphrase`,
    plural(settings.filter(({ applied }) => applied).length, 'setting'),
  ];
  return `To import from ${folder}: ${parts.join(', ')}.`;
}

export function gnupgCommands(program: Command): void {
  program
    .command('import-gnupg [dir]')
    .description("import GnuPG's keys, trust and settings (default: GNUPGHOME, else its usual folder)")
    .option('-n, --dry-run', 'show what would be imported, and change nothing')
    .option('--restore-deleted', 'also bring back keys that were imported before and deleted here')
    .option('--json', 'print the report as JSON')
    .action((dir: string | undefined, flags: ImportFlags, command: Command) =>
      runSession(command, async ({ context }) => {
        const { defaultGnupgFolder } = await import('../../core/gnupg/folder');
        const { importGnupg, previewGnupg } = await import('../../core/gnupg/import');
        const options = {
          folder: dir ?? defaultGnupgFolder(),
          restoreDeleted: flags.restoreDeleted === true,
        };
        const preview = await previewGnupg(context, options);
        tell(previewLine(preview));
        const report = flags.dryRun ? preview : await importGnupg(context, options);
        if (flags.json) printJson(report);
        printReport(report);
        if (flags.dryRun) tell('This was a dry run: nothing was changed.');
      }),
    );

  program
    .command('send-gnupg [key...]')
    .description('have the installed gpg import keys and their ownertrust')
    .option('--homedir <dir>', "GnuPG's folder (default: GNUPGHOME, else its usual folder)")
    .option('--all', 'send every key')
    .option('--secret', 'send secret keys too, under their passphrases')
    .option('--no-ownertrust', "leave GnuPG's ownertrust as it is")
    .action((names: string[], flags: SendFlags, command: Command) =>
      runSession(command, async ({ context }) => {
        if (names.length > 0 === (flags.all === true))
          throw new KeygroveError('invalid-argument', 'Name the keys to send, or give --all.');
        const { defaultGnupgFolder } = await import('../../core/gnupg/folder');
        const { sendToGnupg } = await import('../../core/gnupg/send');
        const named = names
          .flatMap((name) => selectMasters(context, name))
          .map(({ fingerprint }) => fingerprint);
        const { folder, keys, ownertrust, skipped } = await sendToGnupg(context, {
          folder: flags.homedir ?? defaultGnupgFolder(),
          fingerprints: flags.all ? [...context.keyring.snapshot.facts.keys()] : named,
          secret: flags.secret === true,
          ownertrust: flags.ownertrust,
        });
        for (const problem of skipped) tell(`skipped: ${problem}`);
        const counts = [
          `${keys.filter(({ changed }) => changed).length} new or updated there`,
          `${keys.filter(({ secret }) => secret).length} with a secret`,
          `${ownertrust} with ownertrust`,
        ];
        tell(`Sent ${plural(keys.length, 'key')} to ${folder}: ${counts.join(', ')}.`);
        if (skipped.length > 0) process.exitCode = EXIT_FAILURE;
      }),
    );
}
