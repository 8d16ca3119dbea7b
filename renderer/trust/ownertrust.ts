import type { Master, Trust } from '../../shared/tree';
import { call, perform, toast } from '../app';
import { confirm, type Option } from '../design';
import { plural } from '../../shared/text';

export const OWNERTRUST_OPTIONS: readonly Option<Trust>[] = [
  { value: 'unknown', label: 'Not decided', description: 'Its certifications do not count.' },
  { value: 'never', label: 'Never', description: 'The owner certifies carelessly.' },
  { value: 'marginal', label: 'Marginal', description: 'Counts together with other signers.' },
  { value: 'full', label: 'Full', description: 'As good as checking a key yourself.' },
  { value: 'ultimate', label: 'Ultimate', description: 'For your own keys only.' },
];

const fingerprintsOf = (masters: Master[]): string[] => masters.map(({ fingerprint }) => fingerprint);

export async function changeOwnertrust(masters: Master[], level: Trust): Promise<void> {
  if (level === 'ultimate' && masters.some(({ secret }) => secret === 'absent')) {
    const agreed = await confirm({
      title: 'Trust ultimately, without the secret key?',
      message:
        'Ultimate trust is meant for your own keys. The key becomes valid without any check, and so does every key that it certifies.',
      confirmLabel: 'Trust ultimately',
      danger: true,
    });
    if (!agreed) return;
  }
  await perform(
    'trust.setOwnertrust',
    { fingerprints: fingerprintsOf(masters), level },
    { label: 'Changing ownertrust', success: `Ownertrust set to ${level}` },
  );
}

export function changeDisabled(masters: Master[], disabled: boolean): Promise<unknown> {
  const success = `${masters.length === 1 ? 'Key' : plural(masters.length, 'key')} ${disabled ? 'disabled' : 'enabled'}`;
  return perform(
    'trust.setDisabled',
    { fingerprints: fingerprintsOf(masters), disabled },
    { label: 'Saving', success },
  );
}

export async function importOwnertrust(): Promise<void> {
  const [file] = await call('shell.chooseFiles', { title: 'Import ownertrust', kind: 'file' });
  if (!file) return;
  const result = await perform(
    'trust.importOwnertrust',
    { file: file.id },
    { label: 'Importing ownertrust' },
  );
  if (!result.ok) return;
  const { imported, skipped, undoToken } = result.value;
  const message =
    imported > 0 ? `Ownertrust of ${plural(imported, 'key')} imported` : 'No ownertrust was imported';
  const detail = skipped.length > 0 ? `${plural(skipped.length, 'line')} skipped. ${skipped[0]}` : undefined;
  toast(message, { undoToken, detail, tone: detail || imported === 0 ? 'warning' : 'success' });
}

export async function exportOwnertrust(): Promise<void> {
  const file = await call('shell.chooseSaveFile', { title: 'Export ownertrust', name: 'ownertrust.txt' });
  if (file)
    await perform(
      'trust.exportOwnertrust',
      { file: file.id },
      { label: 'Exporting', success: `Saved ${file.name}` },
    );
}
