import type { Command } from 'commander';
import { selectMasters } from '../../core/keyring/select';
import { emit } from '../output';
import { printImportReport } from '../print-import';
import { runSession } from '../session';

export function movingCommands(program: Command): void {
  for (const secret of [false, true]) {
    const kind = secret ? 'secret' : 'public';
    program
      .command(`import-${kind} <file...>`)
      .description(secret ? 'import keys with their secrets' : 'import public keys')
      .option('--keyrings', 'accepted before files, and optional')
      .action((files: string[], _options: unknown, command: Command) =>
        runSession(command, async ({ context }) => {
          const { readKeyringFiles } = await import('../../core/exchange/read-keyring');
          const { importKeyring } = await import('../../core/exchange/import-keys');
          printImportReport(await importKeyring(context, await readKeyringFiles(files), { secrets: secret }));
        }),
      );

    program
      .command(`export-${kind} <key...>`)
      .description(`write ${kind} keys to standard output`)
      .action((names: string[], _options: unknown, command: Command) =>
        runSession(command, async ({ context }) => {
          const { exportKeys } = await import('../../core/exchange/export-keys');
          const masters = new Set(names.flatMap((name) => selectMasters(context, name)));
          emit(
            exportKeys(
              context,
              [...masters].map(({ fingerprint }) => fingerprint),
              { secret, armor: true },
            ),
          );
        }),
      );
  }
}
