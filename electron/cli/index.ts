import './tune-heap';
import { Command, CommanderError } from 'commander';
import { flushStandardOutput } from '../core/storage/standard-output';
import { COMMANDS } from './commands';
import { addGlobalOptions } from './session/global-options';
import { emit, EXIT_FAILURE, reportFailure } from './terminal/output';

async function main(): Promise<void> {
  const program = new Command('keygrove')
    .description(
      'An OpenPGP key manager. With no command it opens the window, as if the files were dropped on it.',
    )
    .version(APP_VERSION)
    .exitOverride()
    .configureOutput({ writeOut: emit })
    .configureHelp({ showGlobalOptions: true });
  addGlobalOptions(program);
  for (const register of COMMANDS) register(program);
  try {
    // Left to guess, commander misreads the arguments when Electron runs as Node.
    await program.parseAsync(process.argv, { from: 'node' });
  } catch (error) {
    if (!(error instanceof CommanderError)) reportFailure(error);
    else if (error.exitCode !== 0) process.exitCode = EXIT_FAILURE;
  }
  await flushStandardOutput().catch((error: unknown) => {
    // A command that has failed has said so.
    if (Number(process.exitCode) !== EXIT_FAILURE) reportFailure(error);
  });
}

function fail(error: unknown): never {
  reportFailure(error);
  process.exit(EXIT_FAILURE);
}

process.on('uncaughtException', fail).on('unhandledRejection', fail);
void main();
