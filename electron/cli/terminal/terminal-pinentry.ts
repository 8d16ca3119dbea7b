import type { Answer, Prompt } from '../../../shared/prompt';
import { groupFingerprint, keyIdOf, visible } from '../../../shared/text';
import type { Pinentry } from '../../core/secrets/pinentry';
import { readLine } from './terminal';

type Read = (text: string, hidden: boolean) => Promise<string | null>;

const CANCEL: Answer = { outcome: 'cancel' };

export const OWN_REQUESTER = 'keygrove on the command line';

function heading({ requester, description, key, error }: Prompt): string {
  const keyLine = key && `  ${key.label}  (${key.algorithm} ${groupFingerprint(keyIdOf(key.fingerprint))})`;
  const isOwn = requester === OWN_REQUESTER;
  const question = [
    ...(isOwn ? [] : [`Asked by ${requester}:`]),
    ...description.split('\n'),
    ...(keyLine ? [keyLine] : []),
  ];
  // Questions for other programs can come in any order, so each says again what it is about.
  const lines = [...(error && isOwn ? [] : question), ...(error?.split('\n') ?? [])];
  return lines.map((line) => `${visible(line)}\n`).join('');
}

async function askNew(label: string, opening: string, allowEmpty: boolean, read: Read): Promise<Answer> {
  for (let intro = opening; ;) {
    const passphrase = await read(`${intro}${label}${allowEmpty ? ' (empty for none)' : ''}: `, true);
    const repeated = passphrase === null ? null : await read('Repeat it: ', true);
    if (passphrase === null || repeated === null) return CANCEL;
    if (passphrase === repeated && (allowEmpty || passphrase !== '')) return { outcome: 'ok', passphrase };
    intro = passphrase === repeated ? 'It cannot be empty.\n' : 'The two do not match.\n';
  }
}

async function converse(prompt: Prompt, read: Read): Promise<Answer> {
  if (prompt.kind === 'new-passphrase') {
    return askNew(visible(prompt.label ?? 'New passphrase'), heading(prompt), prompt.allowEmpty, read);
  }
  if (prompt.kind === 'passphrase') {
    const passphrase = await read(
      `${heading(prompt)}${visible(prompt.label ?? 'Passphrase').replace(/:\s*$/, '')}: `,
      true,
    );
    return passphrase === null ? CANCEL : { outcome: 'ok', passphrase };
  }
  const question =
    prompt.kind === 'message' ? 'Press Enter.' : `${visible(prompt.okLabel ?? 'Allow')}? [y/N]`;
  const reply = await read(`${heading(prompt)}${question} `, false);
  if (reply === null) return CANCEL;
  if (prompt.kind === 'message' || /^y(es)?$/i.test(reply.trim())) return { outcome: 'ok', passphrase: '' };
  return prompt.declineLabel ? { outcome: 'declined' } : CANCEL;
}

/** Asks on the controlling terminal, or on `device`. */
export function terminalPinentry(device?: string): Pinentry {
  let queue: Promise<unknown> = Promise.resolve();
  const askNow = async (prompt: Prompt, withdrawn: AbortSignal): Promise<Answer> => {
    const stop = new AbortController();
    const abort = (): void => stop.abort();
    const timer = prompt.timeoutSeconds ? setTimeout(abort, prompt.timeoutSeconds * 1000) : undefined;
    withdrawn.addEventListener('abort', abort);
    try {
      if (withdrawn.aborted) return CANCEL;
      const answer = await converse(prompt, (text, hidden) =>
        readLine(text, { hidden, signal: stop.signal, device }),
      );
      return stop.signal.aborted && !withdrawn.aborted ? { outcome: 'timeout' } : answer;
    } finally {
      clearTimeout(timer);
      withdrawn.removeEventListener('abort', abort);
    }
  };
  return {
    ask(prompt, signal) {
      const answer = queue.then(() => askNow(prompt, signal));
      queue = answer.catch(() => undefined);
      return answer;
    },
  };
}
