import type { Command } from 'commander';
import { KeygroveError } from '../../../shared/errors';
import { visible } from '../../../shared/text';
import { parseTime } from '../../core/base/time';
import type { Context } from '../../core/secrets/context';
import { openContext } from '../../core/secrets/open-context';
import { resolveHome } from '../../core/storage/home';
import { clearProgress, EXIT_FAILURE, showProgress, tell } from '../terminal/output';
import { hasTerminal, readLine } from '../terminal/terminal';
import { choosePinentry } from './choose-pinentry';
import { watchClearSecrets } from './clear-secrets';
import type { GlobalOptions } from './global-options';

/** One run of a command. */
export interface Session {
  context: Context;
  options: GlobalOptions;
  /** Returns with `--yes` or a yes on the terminal, and throws otherwise. */
  confirm(question: string): Promise<void>;
}

const CLEAN_UP_MS = 5_000;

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
