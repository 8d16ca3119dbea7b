import { existsSync } from 'node:fs';
import { KeygroveError } from '../../../shared/errors';
import type { EarlierFile } from '../../core/exchange/replace-file';
import { isNullDevice, namesStandardOutput } from '../../core/storage/standard-output';
import { deliver } from '../terminal/output';
import type { Session } from './session';

/** Asks about an existing file now, before any passphrase, and returns the function that writes. */
export async function openOutput(
  session: Session,
  path: string | undefined,
  { secret }: { secret: boolean },
): Promise<(data: Buffer | string, asBackup?: EarlierFile) => Promise<void>> {
  if (path === undefined || namesStandardOutput(path)) return (data) => deliver(data, { secret });
  if (existsSync(path)) await session.confirm(`Overwrite ${path}?`);
  const { replaceKeepingSecrets } = await import('../../core/exchange/replace-file');
  return (data, asBackup) => replaceKeepingSecrets(session.context, path, data, { secret, asBackup });
}

/** `openOutput` for what will be recorded as a backup. */
export function openBackup(session: Session, path: string = '-'): ReturnType<typeof openOutput> {
  if (!isNullDevice(path)) return openOutput(session, path, { secret: true });
  const place = namesStandardOutput(path) ? 'Standard output is closed, or' : path;
  throw new KeygroveError('io', `${place} keeps nothing, so no backup was made.`, 'Name a file.');
}
