import { type ReactNode, useState } from 'react';
import { keyIdOf, plural } from '../../shared/text';
import { isOwn, type Master } from '../../shared/tree';
import { call, nameOf, perform, toast, type Work } from '../app';
import { Callout, FormDialog, RadioGroup } from '../design';

export function copyPublicKeys(masters: Master[]): Promise<unknown> {
  const fingerprints = masters.map(({ fingerprint }) => fingerprint);
  const success = masters.length > 1 ? 'Public keys copied' : 'Public key copied';
  return perform('keys.export', { fingerprints, secret: false }, { label: 'Exporting', success });
}

function fileName([first, ...others]: Master[], part: string): string {
  if (!first || others.length > 0) return `keys-${part}.asc`;
  const owner = nameOf(first)
    .replace(/[^\p{L}\p{N}]+/gu, '-')
    .slice(0, 40);
  return `${owner}-${keyIdOf(first.fingerprint)}-${part}.asc`;
}

export function ExportDialog({ masters }: { masters: Master[] }): ReactNode {
  const [part, setPart] = useState<'public' | 'secret'>('public');
  const [first] = masters;
  const subject = first && masters.length === 1 ? nameOf(first) : plural(masters.length, 'key');
  const secret = part === 'secret';

  const save: Work<boolean> = async (options) => {
    const file = await call('shell.chooseSaveFile', { title: 'Export', name: fileName(masters, part) });
    if (!file) return false;
    const fingerprints = masters.map(({ fingerprint }) => fingerprint);
    await call('keys.export', { fingerprints, secret, file: file.id }, options);
    const action = { label: 'Show in folder', run: () => call('shell.showInFolder', { file: file.id }) };
    toast(`Saved ${file.name}`, { action });
    return true;
  };

  return (
    <FormDialog title={`Export ${subject}`} submitLabel="Save as…" busyLabel="Exporting" onSubmit={save}>
      <RadioGroup
        aria-label="What to export"
        value={part}
        onChange={setPart}
        options={[
          {
            value: 'public',
            label: 'Public key',
            description: 'Safe to share. Others encrypt and verify with it.',
          },
          {
            value: 'secret',
            label: 'Secret key',
            description: 'For a backup, or for another computer of yours.',
            isDisabled: !masters.every(isOwn),
          },
        ]}
      />
      {secret && (
        <Callout tone="warning" title="Never send this file to anyone">
          {masters.some((master) => master.unprotected)
            ? 'It has no passphrase: whoever has the file can act as you.'
            : 'Whoever has the file and its passphrase can act as you.'}
        </Callout>
      )}
    </FormDialog>
  );
}
