import { resolve } from 'node:path';
import {
  type AgentSettingName,
  type AgentSettings,
  agentSettingsSchema,
} from '../../../shared/agent-settings';
import { KeygroveError } from '../../../shared/errors';
import type { Context } from '../secrets/context';
import { agentDocument } from '../secrets/documents';
import { recordPassphraseDates } from '../secrets/passphrase-age';
import { readPatternFile } from '../secrets/passphrase-rules';

export const SETTING_NAMES = Object.keys(agentSettingsSchema.shape) as AgentSettingName[];

export function readAgentSettings({ keyring }: Context): AgentSettings {
  const stored = keyring.read(agentDocument);
  return Object.fromEntries(SETTING_NAMES.map((name) => [name, stored[name]])) as AgentSettings;
}

/** undefined restores the default. A pattern file is read first, so that a bad one is refused now. */
export async function setAgentSetting(
  context: Context,
  name: string,
  given: number | boolean | string | undefined,
): Promise<void> {
  if (!(SETTING_NAMES as string[]).includes(name))
    throw new KeygroveError('invalid-argument', `The agent has no setting "${name}".`);
  const path =
    name === 'checkPassphrasePattern' && typeof given === 'string' && given !== '' ? resolve(given) : null;
  if (path) await readPatternFile(path);
  await context.keyring.update((transaction) =>
    transaction.edit(agentDocument, (settings) => void (settings[name] = path ?? given)),
  );
  if (name === 'maxPassphraseDays' && given) await recordPassphraseDates(context);
}
