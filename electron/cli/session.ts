import type { Command } from 'commander';
import { KeygroveError } from '../../shared/errors';
import { visible } from '../../shared/text';
import type { Context } from '../core/context';
import { resolveHome } from '../core/home';
import { openContext } from '../core/open';
import { parseTime } from '../core/time';
import { choosePinentry } from './choose-pinentry';
import { watchClearSecrets } from './clear-secrets';
import { clearProgress, EXIT_FAILURE, showProgress, tell } from './output';
import { hasTerminal, readLine } from './terminal';

export interface GlobalOptions {
  home?: string;
  at?: string;
  passphraseFile?: string;
  yes?: boolean;
}

/** One run of a command. */
export interface Session {
  context: Context;
  options: GlobalOptions;
  /** Returns with `--yes` or a yes on the terminal, and throws otherwise. */
  confirm(question: string): Promise<void>;
}

const CLEAN_UP_MS = 5_000;

export function addGlobalOptions(program: Command): void {
  program
    .option('--home <dir>', "the keyring's folder (default: KEYGROVE_HOME, else the per-user data folder)")
    .option('--at <time>', 'judge keys and signatures as of this ISO date or time (UTC)')
    .option('--passphrase-file <file>', 'its first line answers every passphrase question')
    .option('--yes', 'confirm overwrites, deletions and recipients that are not valid');
}

async function confirm(question: string, signal: AbortSignal): Promise<void> {
  if (!process.stderr.isTTY || !hasTerminal())
    throw new KeygroveError('needs-confirmation', question, 'Add --yes to confirm.');
  const reply = await readLine(`${question.split('\n').map(visible).join('\n')} [y/N] `, {
    hidden: false,
    signal,
  });
  if (!/^y(es)?$/i.test(reply?.trim() ?? '')) throw new KeygroveError('cancelled', 'Cancelled.');
}

/** Opens the keyring and runs a command on it. Ctrl+C aborts the context's signal, so that the work can clean up. */
export async function runSession(
  command: Command,
  work: (session: Session) => void | Promise<void>,
): Promise<void> {
  const options = command.optsWithGlobals<GlobalOptions>();
  const at = options.at === undefined ? undefined : parseTime(options.at);
  const controller = new AbortController();
  const { signal } = controller;
  const interrupt = (): void => {
    setTimeout(() => process.exit(EXIT_FAILURE), signal.aborted ? 0 : CLEAN_UP_MS).unref();
    controller.abort();
  };
  process.on('SIGINT', interrupt).on('SIGTERM', interrupt);
  let warnOfClearSecrets: (() => void) | undefined;
  try {
    const context = await openContext({
      home: resolveHome(options.home),
      pinentry: await choosePinentry(options),
      requester: 'keygrove on the command line',
      now: at === undefined ? undefined : (): number => at,
      notify: ({ level, message }) => tell(level === 'info' ? message : `${level}: ${message}`),
      progress: showProgress,
      signal,
    });
    warnOfClearSecrets = watchClearSecrets(context.keyring);
    await work({
      context,
      options,
      confirm: (question) => (options.yes ? Promise.resolve() : confirm(question, signal)),
    });
  } finally {
    clearProgress();
    warnOfClearSecrets?.();
  }
}
