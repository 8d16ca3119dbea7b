import type { FileJob, Remedy } from '../../shared/api/files';
import { call, chooseFile } from '../app';
import { confirm } from '../design';
import type { Action } from '../feature';
import { offerRestore } from './flows';

/** A hint without its command-line option, for which the window has a button. */
export function windowHint(hint: string | undefined): string | undefined {
  return hint?.replace(/ \(--[a-z-]+\)/, '');
}

export function confirmUnprotected(): Promise<boolean> {
  return confirm({
    title: 'Decrypt without an integrity check?',
    message:
      'Changes to this message cannot be detected. Go on only for an old archive that nobody else could have touched.',
    confirmLabel: 'Decrypt anyway',
    danger: true,
  });
}

function confirmBadSignature(): Promise<boolean> {
  return confirm({
    title: 'Keep content with a bad signature?',
    message: 'It is not what the signer signed. Do not run it, and do not rely on it.',
    confirmLabel: 'Save anyway',
    danger: true,
  });
}

/** What the user can do about a job that did not finish. */
export function remediesFor(job: FileJob): Action[] {
  const { id, action, failure, isNameHeld, isBackup } = job;
  if (isBackup) return [{ label: 'Restore…', run: () => offerRestore(job) }];
  const retry = (remedy: Remedy): Promise<void> => call('files.retry', { jobs: [id], remedy });
  const again = { label: 'Try again', run: () => retry({}) };
  const afterChoosing = (label: string, kind: 'file' | 'folder', field: 'data' | 'folder'): Action => ({
    label: `${label}…`,
    async run() {
      const chosen = await chooseFile(label, kind);
      if (chosen) await retry({ [field]: chosen.id });
    },
  });
  const elsewhere = afterChoosing('Save elsewhere', 'folder', 'folder');
  switch (failure?.code) {
    case 'exists':
      return [
        { label: 'Keep both', run: () => retry({ existing: 'keep-both' }) },
        ...(isNameHeld ? [] : [{ label: 'Replace', run: () => retry({ existing: 'replace' }) }]),
        elsewhere,
      ];
    case 'io':
      return action === 'verify' ? [again] : [again, elsewhere];
    case 'not-found':
      return action === 'verify' ? [afterChoosing('Choose the signed file', 'file', 'data')] : [again];
    case 'needs-confirmation':
      if (action !== 'decrypt') return [again];
      return [
        {
          label: 'Decrypt anyway…',
          run: async () => (await confirmUnprotected()) && retry({ allowUnprotected: true }),
        },
      ];
    case 'bad-signature':
      return [
        {
          label: 'Save anyway…',
          run: async () => (await confirmBadSignature()) && retry({ ignoreBadSignature: true }),
        },
      ];
    default:
      return [again];
  }
}
