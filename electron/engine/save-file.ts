import { type EarlierFile, replaceKeepingSecrets } from '../core/exchange/replace-file';
import type { Engine } from './feature';

export type Save = (
  file: string,
  content: Buffer | string,
  secret: boolean,
  asBackup?: EarlierFile,
) => Promise<void>;

/** For a file from the save dialog, which has asked about replacing it. */
export function savingFiles(engine: Engine): Save {
  return (file, content, secret, asBackup) =>
    replaceKeepingSecrets(engine.context, engine.grants.path(file, 'write'), content, { secret, asBackup });
}
