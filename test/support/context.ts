import { join } from 'node:path';
import { importKeyring } from '../../electron/core/exchange/import-keys';
import { readKeyringBytes } from '../../electron/core/intake/read-keyring';
import type { Context } from '../../electron/core/secrets/context';
import { openContext } from '../../electron/core/secrets/open-context';
import type { Notice } from '../../shared/activity';
import type { Answer, Prompt } from '../../shared/prompt';
import { tempFolder } from './temp';

interface Options {
  home?: string;
  now?: () => number;
  /** Gives a passphrase or a whole answer. The default is "no passphrase". */
  answer?: (prompt: Prompt) => string | Answer;
}

/** The core in this process, on a temporary home. It records what it asked and announced. */
export async function testContext({
  home = join(tempFolder(), 'home'),
  now,
  answer = () => '',
}: Options = {}) {
  const [prompts, notices] = [[] as Prompt[], [] as Notice[]];
  const ask = async (prompt: Prompt): Promise<Answer> => {
    prompts.push(prompt);
    const reply = answer(prompt);
    return typeof reply === 'string' ? { outcome: 'ok', passphrase: reply } : reply;
  };
  const context = await openContext({
    home,
    now,
    requester: 'a test',
    pinentry: { ask },
    notify: (notice) => void notices.push(notice),
  });
  return { ...context, prompts, notices };
}

export function importBytes(context: Context, bytes: Buffer) {
  return importKeyring(context, readKeyringBytes(bytes), { secrets: true });
}
