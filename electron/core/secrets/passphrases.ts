import { KeygroveError } from '../../../shared/errors';
import type { Answer, Prompt, PromptKey } from '../../../shared/prompt';
import type { Context } from './context';
import { agentDocument } from './documents';

export interface Question {
  title: string;
  description: string;
  key?: PromptKey;
  /** The field's label, where the usual one does not fit. */
  label?: string;
  /** What was wrong with an earlier answer. */
  error?: string;
}

type WithoutRequester<Each> = Each extends Prompt ? Omit<Each, 'requester'> : never;

/** A denial, which gpg tells apart from the user's own. */
export class PromptTimeout extends KeygroveError {
  constructor() {
    super('cancelled', 'The question was not answered in time.');
  }
}

const ATTEMPTS = 3;

/** Asks in the context's name, with the time-out that is set. */
export function ask(context: Context, prompt: WithoutRequester<Prompt>): Promise<Answer> {
  const { pinentry, requester, signal, keyring } = context;
  const { pinentryTimeout } = keyring.read(agentDocument);
  return pinentry.ask(
    { requester, ...(pinentryTimeout > 0 && { timeoutSeconds: pinentryTimeout }), ...prompt },
    signal,
  );
}

/** What was typed. Every answer but "ok" denies. */
export function accepted(answer: Answer): string {
  if (answer.outcome === 'ok') return answer.passphrase;
  throw answer.outcome === 'timeout' ? new PromptTimeout() : new KeygroveError('cancelled', 'Cancelled.');
}

export async function confirmUse(context: Context, key: PromptKey, purpose: string): Promise<void> {
  const description = `Allow this key to be used once, to ${purpose}?`;
  accepted(
    await ask(context, { kind: 'confirm', title: 'Use a key', description, key, cancelLabel: 'Deny' }),
  );
}

/** Asks until `open` takes the passphrase, three times at most. `open` returns null for a wrong one. */
export async function askPassphrase<Opened>(
  context: Context,
  question: Question,
  open: (passphrase: string) => Promise<Opened | null>,
): Promise<Opened> {
  const attempts = context.pinentry.unattended ? 1 : ATTEMPTS;
  for (let attempt = 1; attempt <= attempts; attempt++) {
    const error = attempt > 1 ? `Wrong passphrase. Try ${attempt} of ${ATTEMPTS}.` : question.error;
    const opened = await open(accepted(await ask(context, { kind: 'passphrase', ...question, error })));
    if (opened !== null) return opened;
  }
  throw new KeygroveError(
    'bad-passphrase',
    `Wrong passphrase${question.key ? ` for ${question.key.label}` : ''}.`,
  );
}

async function takesAnyway(context: Context, { key }: Question, objections: string[]): Promise<boolean> {
  const answer = await ask(context, {
    kind: 'confirm',
    title: 'This passphrase is weak',
    description: objections.join('\n'),
    key,
    okLabel: 'Take it anyway',
    declineLabel: 'Enter another',
  });
  if (answer.outcome === 'declined') return false;
  accepted(answer);
  return true;
}

async function objectionsTo({ keyring }: Context, passphrase: string): Promise<string[]> {
  return (await import('./passphrase-rules')).objectionsTo(passphrase, keyring.read(agentDocument));
}

/** For a new passphrase that nobody types, as from a file. It is held to the rules only where they are enforced. */
export async function checkGivenPassphrase(context: Context, passphrase: string): Promise<string> {
  if (!context.keyring.read(agentDocument).enforcePassphraseConstraints) return passphrase;
  const objections =
    passphrase === '' ? ['The passphrase is empty.'] : await objectionsTo(context, passphrase);
  if (objections.length === 0) return passphrase;
  const hint = 'The passphrase rules are enforced; "keygrove agent config" lists them.';
  throw new KeygroveError('invalid-argument', objections.join(' '), hint);
}

/**
 * Applies the passphrase rules, which the user can overrule unless they are enforced. Returns an
 * empty string for "no passphrase", where that is allowed.
 */
export async function askNewPassphrase(
  context: Context,
  question: Question & { allowEmpty: boolean },
): Promise<string> {
  const isEnforced = context.keyring.read(agentDocument).enforcePassphraseConstraints;
  const allowEmpty = question.allowEmpty && !isEnforced;
  for (let { error } = question; ;) {
    const passphrase = accepted(
      await ask(context, { kind: 'new-passphrase', ...question, allowEmpty, error }),
    );
    if (passphrase === '' && !question.allowEmpty)
      throw new KeygroveError('invalid-argument', 'The passphrase is empty.');
    if (passphrase === '' || context.pinentry.unattended) return checkGivenPassphrase(context, passphrase);
    const objections = await objectionsTo(context, passphrase);
    if (objections.length === 0) return passphrase;
    if (!isEnforced && (await takesAnyway(context, question, objections))) return passphrase;
    error = objections.join('\n');
  }
}
