import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { type Command, Option } from 'commander';
import { KeygroveError } from '../../../shared/errors';
import { resolveHome } from '../../core/storage/home';
import type { GlobalOptions } from '../session/global-options';
import { pathOfOperand } from './operand';

interface WindowOptions extends GlobalOptions {
  background?: boolean;
}

export function windowCommand(program: Command): void {
  program
    .helpCommand(true)
    .argument('[file...]', 'files to open in the window')
    // An AppImage's one entry is this command, so start at login comes through here.
    .addOption(new Option('--background', 'stay in the tray').hideHelp())
    .hook('preSubcommand', () => {
      if (program.opts<WindowOptions>().background) program.error("error: unknown option '--background'");
    })
    .action(async (operands: string[], options: WindowOptions) => {
      const files = operands.map(pathOfOperand);
      const missing = files.find((file) => !existsSync(file));
      if (missing !== undefined) {
        throw new KeygroveError(
          'not-found',
          `"${missing}" is neither a command nor a file.`,
          'See "keygrove --help".',
        );
      }
      const { launchApp } = await import('.');
      process.exitCode = await launchApp({
        home: resolveHome(options.home),
        files: files.map((file) => resolve(file)),
        background: options.background,
        waits: true,
      });
    });
}
