import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import type { Command } from 'commander';
import { KeygroveError } from '../../../shared/errors';
import { resolveHome } from '../../core/storage/home';
import type { GlobalOptions } from '../session/global-options';

export function windowCommand(program: Command): void {
  program
    .helpCommand(true)
    .argument('[file...]', 'files to open in the window')
    .action(async (files: string[], options: GlobalOptions) => {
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
      });
    });
}
