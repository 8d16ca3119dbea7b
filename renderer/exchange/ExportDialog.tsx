import { type ReactNode, useState } from 'react';
import { plural } from '../../shared/text';
import { isOwn, type Master } from '../../shared/tree';
import { call, nameOf, saveAs, type Work } from '../app';
import { boundSubkeys, fileName, holdsSecret } from '../app/masters';
import { Callout, Checkbox, Disclosure, FormDialog, type Option, Select, useChoice } from '../design';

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
  const [part, partChoice] = useChoice(
    { 'aria-label': 'What to export' },
    {
      public: ['Public key', 'Safe to share. Others encrypt and verify with it.'],
      secret: ['Secret key', 'For a backup, or for another computer of yours.', !masters.every(isOwn)],
      subkeys: [
        'Secret subkeys only',
        'For a computer that should not hold the master.',
        !masters.every((master) => boundSubkeys(master).some(holdsSecret)),
      ],
    },
  );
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
      call('exchange.export', { ...request, file: id }, options),
    );

  return (
    <FormDialog title={`Export ${subject}`} submitLabel="Save as…" busyLabel="Exporting" onSubmit={save}>
      {partChoice}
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
