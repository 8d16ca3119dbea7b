import type { Master } from '../../shared/tree';
import { dialogOpener } from '../app';

export function openExportDialog(masters: Master[]): Promise<void> {
  return dialogOpener(() => import('./ExportDialog'))('ExportDialog', { masters });
}
