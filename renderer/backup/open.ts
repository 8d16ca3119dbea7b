import { dialogOpener, requireMaster } from '../app';

export const open = dialogOpener(() => import('./dialogs'));

export async function openBackupDialog(fingerprint: string): Promise<void> {
  return open('BackupKeyDialog', { master: await requireMaster(fingerprint) });
}
