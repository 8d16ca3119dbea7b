import { importFiles, previewFiles } from '../../core/exchange/import-files';
import { KeyFileOpener } from '../../core/exchange/key-file-opener';
import type { SpecTarget } from '../../core/exchange/spec';
import { listSshKeyFiles, SSH_IMPORT } from '../../core/exchange/ssh-folder';
import { importSpec } from '../../core/exchange/sync';
import type { Session } from '../session/session';
import { tell } from '../terminal/output';
import { contextFor, type ExchangeFlags, printOutcomes, readTarget, refuse } from './flags';
import { printImportReport } from './print-import';

export async function runImport(
  session: Session,
  words: string[],
  secret: boolean,
  flags: ExchangeFlags,
): Promise<void> {
  const [files, specs] = [[] as string[], [] as SpecTarget[]];
  for (const word of words) {
    const target = readTarget(word);
    if (!target) files.push(word);
    else if (target.kind === 'key')
      refuse(word, 'this form is for the export commands.', 'Name the file alone.');
    else if (!secret)
      refuse(
        word,
        'import-public takes no SPEC=file.',
        'Name the file alone, or use import-secret or sync-public.',
      );
    else if (target.command !== null)
      refuse(word, 'an import runs no shell command.', 'Run it yourself first, or use sync-secret.');
    else specs.push(target);
  }
  const context = await contextFor(session, flags);
  if (files.length > 0)
    printImportReport(await (flags.dryRun ? previewFiles : importFiles)(context, files, { secrets: secret }));
  const opener = flags.dryRun ? null : new KeyFileOpener(context);
  for (const { spec, path } of specs) printOutcomes([await importSpec(context, spec, path, opener)], flags);
  if (flags.dryRun) tell('This was a dry run: nothing was imported.');
}

export async function importSsh(
  session: Session,
  folder: string | undefined,
  flags: ExchangeFlags,
): Promise<void> {
  const context = await contextFor(session, flags);
  printImportReport(
    await (flags.dryRun ? previewFiles : importFiles)(context, await listSshKeyFiles(folder), SSH_IMPORT),
  );
  if (flags.dryRun) tell('This was a dry run: nothing was imported.');
}
