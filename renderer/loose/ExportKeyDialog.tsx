import { type ReactNode, useState } from 'react';
import { hasOnlyLegacyProtection, type KeyFileFormat } from '../../shared/key-formats';
import type { Subkey } from '../../shared/tree';
import { call, toast } from '../app';
import { Callout, Checkbox, FormDialog, type Option, RadioGroup, Select } from '../design';
import { addressOf, describeKeys, type KeyItem } from './keys';

type Format = KeyFileFormat | 'openpgp';

function formatsFor({ algorithm, sshFingerprint, loose }: Subkey, secret: boolean): Option<Format>[] {
  const own: Option<Format>[] = loose ? [{ value: 'openpgp', label: 'OpenPGP subkey packets' }] : [];
  if (!sshFingerprint) return own;
  const options: (Option<Format> | false)[] = secret
    ? [
        { value: 'openssh', label: 'OpenSSH' },
        { value: 'pkcs8', label: 'PEM, PKCS #8' },
        algorithm.startsWith('rsa') && { value: 'pkcs1', label: 'PEM, PKCS #1' },
        algorithm.startsWith('nistp') && { value: 'sec1', label: 'PEM, SEC 1' },
      ]
    : [
        { value: 'openssh', label: 'OpenSSH, one line' },
        { value: 'spki', label: 'PEM, SPKI' },
        { value: 'rfc4716', label: 'SSH2, RFC 4716' },
      ];
  return [...options.filter((option) => option !== false), ...own];
}

function fileName({ algorithm, tag }: Subkey, format: Format, secret: boolean): string {
  const stem =
    tag && !tag.startsWith('ssh')
      ? tag
      : `id_${algorithm.replace(/^rsa\d+/, 'rsa').replace(/^nistp\d+/, 'ecdsa')}`;
  if (format === 'openpgp') return `${stem}.asc`;
  const name = secret ? stem : `${stem}.pub`;
  return format === 'openssh' || format === 'rfc4716' ? name : `${name}.pem`;
}

export function ExportKeyDialog({
  item,
  secret: startsSecret,
}: {
  item: KeyItem;
  secret?: boolean;
}): ReactNode {
  const { subkey } = item;
  const [half, setHalf] = useState<'public' | 'secret'>(startsSecret ? 'secret' : 'public');
  const [chosen, setChosen] = useState<Format>('openssh');
  const [keepsPassphrase, setKeepsPassphrase] = useState(true);
  const secret = half === 'secret';
  const formats = formatsFor(subkey, secret);
  const format = (formats.find(({ value }) => value === chosen) ?? formats[0])?.value ?? 'openpgp';
  const hasChoice = secret && !subkey.unprotected && format !== 'openpgp';
  const unprotected = hasChoice && !keepsPassphrase;
  return (
    <FormDialog
      title={`Export ${describeKeys([item])}`}
      submitLabel="Export…"
      busyLabel="Exporting"
      onSubmit={async (options) => {
        const file = await call('shell.chooseSaveFile', {
          title: 'Export key',
          name: fileName(subkey, format, secret),
        });
        if (!file) return false;
        const request = { key: addressOf(item), file: file.id, secret, format, unprotected };
        const isWritten = await call('loose.export', request, options);
        toast(isWritten ? `Exported to ${file.name}` : `${file.name} has this key already`, {
          action: { label: 'Show in folder', run: () => call('shell.showInFolder', { file: file.id }) },
        });
        return true;
      }}
    >
      <RadioGroup
        label="What to export"
        value={half}
        onChange={setHalf}
        options={[
          {
            value: 'public',
            label: 'Public key',
            description: 'Safe to share. Added to an authorized_keys file that exists.',
          },
          {
            value: 'secret',
            label: 'Private key',
            description:
              subkey.secret === 'present' ? 'Only you can read the file.' : 'The secret is not here.',
            isDisabled: subkey.secret !== 'present',
          },
        ]}
      />
      <Select label="Format" options={formats} value={format} onChange={setChosen} />
      {hasChoice && (
        <Checkbox
          isSelected={keepsPassphrase}
          onChange={setKeepsPassphrase}
          description="A service that starts by itself needs a file without one."
        >
          Protect the file with the key’s passphrase
        </Checkbox>
      )}
      {secret && (unprotected || subkey.unprotected) && (
        <Callout tone="warning">Anyone who gets the file can use the key.</Callout>
      )}
      {hasChoice && keepsPassphrase && hasOnlyLegacyProtection(format) && (
        <Callout tone="warning" title="This format protects the passphrase poorly">
          Whoever gets the file can guess the key’s passphrase very fast. Choose PKCS #8 or OpenSSH if the
          program reads them.
        </Callout>
      )}
    </FormDialog>
  );
}
