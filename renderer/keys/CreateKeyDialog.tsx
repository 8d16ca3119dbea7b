import { type ReactNode, useState } from 'react';
import { call, itemId, reveal, toast, type Work } from '../app';
import { Checkbox, Columns, Disclosure, FormDialog, type Option, Select, TextField } from '../design';

const ALGORITHMS: Option[] = [
  { value: 'ed25519', label: 'Ed25519', description: 'Recommended. Encrypts with Cv25519.' },
  { value: 'rsa3072', label: 'RSA 3072', description: 'For software that reads nothing newer.' },
  { value: 'rsa4096', label: 'RSA 4096' },
];

const LIFETIMES: Option[] = [
  { value: '1y', label: 'In 1 year' },
  { value: '2y', label: 'In 2 years' },
  { value: '5y', label: 'In 5 years' },
  { value: 'never', label: 'Never' },
];

function userIdOf(name: string, address: string): string {
  return [name, address && `<${address}>`].filter(Boolean).join(' ');
}

export function CreateKeyDialog(): ReactNode {
  const [name, setName] = useState('');
  const [address, setAddress] = useState('');
  const [algorithm, setAlgorithm] = useState('ed25519');
  const [expire, setExpire] = useState('2y');
  const [v6, setV6] = useState(false);
  const [wasTried, setTried] = useState(false);

  const userId = userIdOf(name.trim(), address.trim());
  const nameError = /[<>]/.test(name) ? 'A name cannot hold < or >.' : null;
  const isAddress = /^([^\s@<>]+@[^\s@<>]+)?$/.test(address.trim());

  const create: Work<boolean> = async (options) => {
    setTried(true);
    if (nameError || !isAddress) return false;
    const { fingerprint } = await call('keys.generate', { userId, algorithm, expire, v6 }, options);
    toast('Key created', { detail: 'A revocation certificate was saved with it, in case you lose the key.' });
    void reveal(itemId.master(fingerprint));
    return true;
  };

  return (
    <FormDialog
      title="Create a key"
      description="Others will see this name and address. The passphrase comes next."
      submitLabel="Create key"
      busyLabel="Creating the key"
      canSubmit={userId !== ''}
      onSubmit={create}
    >
      <TextField autoFocus label="Name" value={name} onChange={setName} error={nameError} />
      <TextField
        label="Email address"
        placeholder="name@example.org"
        value={address}
        onChange={setAddress}
        error={wasTried && !isAddress ? 'An address looks like name@example.org.' : null}
      />
      <Columns>
        <Select label="Algorithm" options={ALGORITHMS} value={algorithm} onChange={setAlgorithm} />
        <Select
          label="Expires"
          description="You can extend this later."
          options={LIFETIMES}
          value={expire}
          onChange={setExpire}
        />
      </Columns>
      <Disclosure title="Advanced">
        <Checkbox
          isSelected={v6}
          onChange={setV6}
          description="The newest format (RFC 9580). Sequoia and OpenPGP.js read it; GnuPG does not."
        >
          Version 6 key
        </Checkbox>
      </Disclosure>
    </FormDialog>
  );
}
