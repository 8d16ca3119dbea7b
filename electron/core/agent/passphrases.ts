import { KeygroveError } from '../../../shared/errors';
import type { Answer, PromptKey } from '../../../shared/prompt';
import type { Context } from '../context';

export interface Question {
  title: string;
  description: string;
  key?: PromptKey;
}

const ATTEMPTS = 3;

function passphraseOf(answer: Answer): string {
  if (answer.outcome === 'ok') return answer.passphrase;
  throw new KeygroveError(
    'cancelled',
    answer.outcome === 'timeout' ? 'No passphrase was given in time.' : 'Cancelled.',
  );
}

/** Asks until `open` takes the passphrase, three times at most. `open` returns null for a wrong one. */
export async function askPassphrase<Opened>(
  context: Context,
  question: Question,
  open: (passphrase: string) => Promise<Opened | null>,
): Promise<Opened> {
  const { pinentry, requester, signal } = context;
  const attempts = pinentry.unattended ? 1 : ATTEMPTS;
  for (let attempt = 1; attempt <= attempts; attempt++) {
    const error = attempt > 1 ? `Wrong passphrase. Try ${attempt} of ${ATTEMPTS}.` : undefined;
    const opened = await open(
      passphraseOf(await pinentry.ask({ kind: 'passphrase', requester, error, ...question }, signal)),
    );
    if (opened !== null) return opened;
  }
  throw new KeygroveError(
    'bad-passphrase',
    `Wrong passphrase${question.key ? ` for ${question.key.label}` : ''}.`,
  );
}

/** Returns an empty string for "no passphrase", where that is allowed. */
export async function askNewPassphrase(
  context: Context,
  question: Question & { allowEmpty: boolean },
): Promise<string> {
  const { pinentry, requester, signal } = context;
  const passphrase = passphraseOf(
    await pinentry.ask({ kind: 'new-passphrase', requester, ...question }, signal),
  );
  if (passphrase === '' && !question.allowEmpty)
    throw new KeygroveError('invalid-argument', 'The passphrase is empty.');
  return passphrase;
}
