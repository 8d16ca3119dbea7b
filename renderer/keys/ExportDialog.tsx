import { type ReactNode, useState } from 'react';
import { plural } from '../../shared/text';
import { isOwn, type Master } from '../../shared/tree';
import { call, nameOf, type Work } from '../app';
import { Callout, Checkbox, Disclosure, FormDialog, type Option, RadioGroup, Select } from '../design';
import { boundSubkeys, fileName, holdsSecret, saveAs } from './work';

const SIGNATURES: Option<'all' | 'clean' | 'minimal'>[] = [
  { value: 'all', label: 'All' },
  { value: 'clean', label: 'Clean', description: 'Only those that count, by keys that you have.' },
  { value: 'minimal', label: 'Minimal', description: 'Only the newest self-signatures.' },
];

export function SecretWarning({
  masters,
  medium,
}: {
  masters: Master[];
  medium: 'file' | 'sheet';
}): ReactNode {
  const isBare = masters
    .flatMap((master) => [master, ...boundSubkeys(master)])
    .some((key) => holdsSecret(key) && key.unprotected);
  return (
    <Callout tone="warning" title={`Never send this ${medium} to anyone`}>
      {isBare
        ? `It has no passphrase: whoever has the ${medium} can act as you.`
        : `Whoever has the ${medium} and its passphrase can act as you.`}
    </Callout>
  );
}

export function ExportDialog({ masters }: { masters: Master[] }): ReactNode {
  const [part, setPart] = useState<'public' | 'secret' | 'subkeys'>('public');
  const [signatures, setSignatures] = useState<'all' | 'clean' | 'minimal'>('all');
  const [binary, setBinary] = useState(false);
  const [first] = masters;
  const subject = first && masters.length === 1 ? nameOf(first) : plural(masters.length, 'key');
  const request = {
    fingerprints: masters.map(({ fingerprint }) => fingerprint),
    secret: part !== 'public',
    subkeysOnly: part === 'subkeys',
    minimal: signatures === 'minimal',
    clean: signatures === 'clean',
    binary,
  };

  const save: Work<boolean> = (options) =>
    saveAs('Export', fileName(masters, `${part}.${binary ? 'pgp' : 'asc'}`), ({ id }) =>
      call('keys.export', { ...request, file: id }, options),
    );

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
          {
            value: 'subkeys',
            label: 'Secret subkeys only',
            description: 'For a computer that should not hold the master.',
            isDisabled: !masters.every((master) => boundSubkeys(master).some(holdsSecret)),
          },
        ]}
      />
      {request.secret && <SecretWarning masters={masters} medium="file" />}
      <Disclosure title="Advanced">
        <Select
          label="Signatures"
          description="Local certifications always stay on this computer."
          options={SIGNATURES}
          value={signatures}
          onChange={setSignatures}
        />
        <Checkbox
          isSelected={binary}
          onChange={setBinary}
          description="Smaller, but not fit to paste into a message."
        >
          Binary file instead of text
        </Checkbox>
      </Disclosure>
    </FormDialog>
  );
}
