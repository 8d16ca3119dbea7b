import { type ReactNode, useState } from 'react';
import { hasOnlyLegacyProtection, type KeyFileFormat } from '../../shared/key-formats';
import type { Subkey } from '../../shared/tree';
import { call, saveAs } from '../app';
import { Callout, Checkbox, FormDialog, type Option, Select, useChoice } from '../design';
import { addressOf, describeKeys, type KeyItem } from '../loose/keys';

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
  const [half, halfChoice] = useChoice(
    { label: 'What to export', initial: startsSecret ? 'secret' : 'public' },
    {
      public: ['Public key', 'Safe to share. Added to an authorized_keys file that exists.'],
      secret: [
        'Private key',
        subkey.secret === 'present' ? 'Only you can read the file.' : 'The secret is not here.',
        subkey.secret !== 'present',
      ],
    },
  );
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
      onSubmit={(options) =>
        saveAs(
          'Export key',
          fileName(subkey, format, secret),
          ({ id }) =>
            call(
              'exchange.exportSingle',
              { key: addressOf(item), file: id, secret, format, unprotected },
              options,
            ),
          ({ name }, isWritten) => (isWritten ? `Exported to ${name}` : `${name} has this key already`),
        )
      }
    >
      {halfChoice}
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
