import type { Command } from 'commander';
import { diagnosisLines } from '../../../shared/diagnosis';
import { resolveHome } from '../../core/storage/home';
import type { GlobalOptions } from '../session/global-options';
import { EXIT_FAILURE, printJson, printLines } from '../terminal/output';

export function doctorCommand(program: Command): void {
  program
    .command('doctor')
    .description('test the cryptography, the home, the sockets, the tray, gpg and ssh')
    .option('--json', 'print it as JSON')
    .action(async ({ json }: { json?: boolean }, command: Command) => {
      const { examine } = await import('../../core/doctor/examine');
      const { presentElectron } = await import('../launch/runtime');
      const windowRuntime = process.versions.electron ? null : presentElectron(ELECTRON_VERSION);
      const diagnosis = await examine(
        resolveHome(command.optsWithGlobals<GlobalOptions>().home),
        windowRuntime,
      );
      if (json) printJson(diagnosis);
      else printLines(diagnosisLines(diagnosis));
      if (diagnosis.findings.some(({ status }) => status === 'failed')) process.exitCode = EXIT_FAILURE;
    });
}
