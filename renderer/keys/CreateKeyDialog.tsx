import { type ReactNode, useState } from 'react';
import type { Usage } from '../../shared/tree';
import { call, itemId, reveal, toast, useCloseDialog, type Work } from '../app';
import { openBackupDialog } from '../backup/open';
import { Button, Checkbox, Columns, Disclosure, FormDialog, Select } from '../design';
import { algorithmOptions, ExpiryField, useUserIdInput } from './fields';
import { createFromParameters } from './parameter-file';

export function CreateKeyDialog(): ReactNode {
  const close = useCloseDialog();
  const input = useUserIdInput();
  const [algorithm, setAlgorithm] = useState('ed25519');
  const [expire, setExpire] = useState('2y');
  const [v6, setV6] = useState(false);
  const [withAuth, setWithAuth] = useState(false);
  const [certifyOnly, setCertifyOnly] = useState(false);
  const { userId } = input;

  const create: Work<boolean> = async (options) => {
    if (!input.check()) return false;
    const usage: Usage[] = certifyOnly ? [] : ['sign'];
    const subkeys: Usage[] = ['encrypt'];
    if (certifyOnly) subkeys.push('sign');
    if (withAuth) subkeys.push('auth');
    const { fingerprint } = await call(
      'keys.generate',
      { userId, algorithm, expire, v6, usage, subkeys },
      options,
    );
    toast('Key created', {
      detail: 'A revocation certificate was saved with it, in case you lose the key.',
      action: { label: 'Back up', run: () => openBackupDialog(fingerprint) },
    });
    void reveal(itemId.master(fingerprint));
    return true;
  };

  const chooseVersion = (isV6: boolean): void => {
    setV6(isV6);
    if (!algorithmOptions(isV6).some(({ value }) => value === algorithm)) setAlgorithm('ed25519');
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
      {input.fields}
      <Columns>
        <Select label="Algorithm" options={algorithmOptions(v6)} value={algorithm} onChange={setAlgorithm} />
        <ExpiryField description="You can extend this later." value={expire} onChange={setExpire} />
      </Columns>
      <Disclosure title="Advanced">
        <Checkbox
          isSelected={withAuth}
          onChange={setWithAuth}
          description="To log in over SSH with this key."
        >
          Add a subkey that authenticates
        </Checkbox>
        <Checkbox
          isSelected={certifyOnly}
          onChange={setCertifyOnly}
          description="The master then only certifies, and can be kept offline."
        >
          Sign with a subkey
        </Checkbox>
        <Checkbox
          isSelected={v6}
          onChange={chooseVersion}
          description="The newest format (RFC 9580). Sequoia and OpenPGP.js read it; GnuPG does not."
        >
          Version 6 key
        </Checkbox>
        <div>
          <Button variant="link" size="small" onPress={() => createFromParameters(close)}>
            Use a gpg parameter file instead…
          </Button>
        </div>
      </Disclosure>
    </FormDialog>
  );
}
