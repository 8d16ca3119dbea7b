import { type ReactNode, useState } from 'react';
import { splitUserId } from '../../shared/text';
import type { Key, Master, Subkey, Usage } from '../../shared/tree';
import { call, nameOf, toast, type Work } from '../app';
import { boundSubkeys } from '../app/masters';
import { openBackupDialog } from '../backup/open';
import {
  Callout,
  Checkbox,
  Columns,
  formatDate,
  FormDialog,
  KeyPicker,
  RadioGroup,
  Select,
  TextField,
} from '../design';
import {
  CheckList,
  describeSubkey,
  ExpiryField,
  subkeyAlgorithmOptions,
  USAGE_OPTIONS,
  useUserIdInput,
} from './fields';
import { change, type KeyProps, SHARE_IT } from './work';

function lifeOf({ expires }: Key, never: string): string {
  if (expires === null) return never;
  return `${Date.parse(expires) <= Date.now() ? 'Expired' : 'Expires'} on ${formatDate(expires)}`;
}

/** With `subkey`, that one alone is ticked. */
export function ExpiryDialog({ master, properties, subkey }: KeyProps & { subkey?: Subkey }): ReactNode {
  const { fingerprint } = master;
  const [expire, setExpire] = useState('2y');
  const [chosen, setChosen] = useState(
    subkey && !master.expired
      ? [subkey.fingerprint]
      : [...new Set([fingerprint, ...properties.subkeysToExtend, subkey?.fingerprint ?? fingerprint])],
  );
  const subkeys = boundSubkeys(master).filter(({ revoked }) => !revoked);
  const encrypting = subkeys.filter(({ usage }) => usage.includes('encrypt'));
  const withMaster = chosen.includes(fingerprint);
  const missesMail =
    withMaster &&
    encrypting.length > 0 &&
    encrypting.every((one) => one.expires !== null && !chosen.includes(one.fingerprint));
  const request = {
    fingerprint,
    expire,
    master: withMaster,
    subkeys: chosen.filter((one) => one !== fingerprint),
  };
  return (
    <FormDialog
      title={`Change the expiry of ${nameOf(master)}`}
      description="The key stays the same, with all its certifications."
      submitLabel="Change expiry"
      canSubmit={chosen.length > 0}
      onSubmit={change('keys.setExpiry', request, 'Expiry changed')}
    >
      <ExpiryField autoFocus value={expire} onChange={setExpire} />
      <CheckList
        label="Applies to"
        value={chosen}
        onChange={setChosen}
        options={[
          { value: fingerprint, label: 'The master', description: lifeOf(master, 'Never expires') },
          ...subkeys.map((one) => ({
            value: one.fingerprint,
            label: `Subkey ${describeSubkey(one)}`,
            description: lifeOf(one, 'Ends with the master'),
          })),
        ]}
      />
      {missesMail && (
        <Callout tone="warning">
          No subkey that encrypts is ticked. Once they have expired, nobody can encrypt to you.
        </Callout>
      )}
    </FormDialog>
  );
}

export function AddSubkeyDialog({
  master,
  usage: wanted = 'encrypt',
}: {
  master: Master;
  usage?: Usage;
}): ReactNode {
  const [usage, setUsage] = useState(wanted);
  const [algorithm, setAlgorithm] = useState('ed25519');
  const [expire, setExpire] = useState('never');
  const [tag, setTag] = useState('');
  const request = { fingerprint: master.fingerprint, algorithm, usage: [usage], expire, tag: tag.trim() };
  // No Undo: it would destroy a secret that others may be encrypting to by then.
  const add: Work<void> = async (options) => {
    await call('keys.addSubkey', request, options);
    toast('Subkey added', {
      detail: SHARE_IT,
      action: { label: 'Back up', run: () => openBackupDialog(master.fingerprint) },
    });
  };
  return (
    <FormDialog
      title={`Add a subkey to ${nameOf(master)}`}
      description="It gets the passphrase of the master. Earlier backups will not hold it."
      submitLabel="Add subkey"
      busyLabel="Creating the subkey"
      onSubmit={add}
    >
      <RadioGroup label="Usage" options={USAGE_OPTIONS} value={usage} onChange={setUsage} />
      <Columns>
        <Select
          label="Algorithm"
          options={subkeyAlgorithmOptions(master.version === 6, usage)}
          value={algorithm}
          onChange={setAlgorithm}
        />
        <ExpiryField neverLabel="With the master" value={expire} onChange={setExpire} />
      </Columns>
      <TextField
        label="Usage tag"
        description="Optional. One word that says what it is for."
        placeholder="ssh-client"
        value={tag}
        onChange={setTag}
      />
    </FormDialog>
  );
}

export function UsageDialog({ master, subkey }: { master: Master; subkey?: Subkey }): ReactNode {
  const key = subkey ?? master;
  const [usage, setUsage] = useState(key.usage);
  const isPossible = (one: Usage): boolean =>
    key.algorithm.startsWith('rsa') || key.usage.includes('encrypt') === (one === 'encrypt');
  return (
    <FormDialog
      size="small"
      title="Change usage"
      description={subkey ? `Subkey ${describeSubkey(subkey)}` : 'A master can always certify.'}
      submitLabel="Change usage"
      canSubmit={!subkey || usage.length > 0}
      onSubmit={change(
        'keys.changeUsage',
        { fingerprint: master.fingerprint, subkey: subkey?.fingerprint, usage },
        'Usage changed',
      )}
    >
      <CheckList
        label="It may be used to"
        options={USAGE_OPTIONS.map((option) => ({ ...option, isDisabled: !isPossible(option.value) }))}
        value={usage}
        onChange={setUsage}
      />
    </FormDialog>
  );
}

export function AddUserIdDialog({ master }: { master: Master }): ReactNode {
  const input = useUserIdInput(splitUserId(master.userIds[0]?.text ?? '').name);
  const [primary, setPrimary] = useState(false);
  const { userId } = input;
  const add = change('keys.addUserId', { fingerprint: master.fingerprint, userId, primary }, 'User ID added');
  return (
    <FormDialog
      title={`Add a user ID to ${nameOf(master)}`}
      description="Another name or address for the same key. Others certify each one by itself."
      submitLabel="Add user ID"
      canSubmit={userId !== ''}
      onSubmit={async (options) => input.check() && add(options)}
    >
      {input.fields}
      <Checkbox
        isSelected={primary}
        onChange={setPrimary}
        description="The key is then shown under this name."
      >
        Make it the primary user ID
      </Checkbox>
    </FormDialog>
  );
}

export function AddNotationDialog({ master }: { master: Master }): ReactNode {
  const [name, setName] = useState('');
  const [value, setValue] = useState('');
  const request = { fingerprint: master.fingerprint, add: [`${name.trim()}=${value}`] };
  return (
    <FormDialog
      title="Add a notation"
      description="A public statement that you sign into the key, such as an identity proof."
      submitLabel="Add notation"
      canSubmit={name.trim() !== '' && !name.includes('=')}
      onSubmit={change('keys.editNotations', request, 'Notation added')}
    >
      <TextField
        autoFocus
        label="Name"
        placeholder="proof@example.org"
        value={name}
        onChange={setName}
        error={name.includes('=') ? 'A name cannot hold "=".' : null}
      />
      <TextField label="Value" value={value} onChange={setValue} />
    </FormDialog>
  );
}

export function AddRevokerDialog({ master }: { master: Master }): ReactNode {
  const { fingerprint } = master;
  const [revoker, setRevoker] = useState<string | null>(null);
  const [sensitive, setSensitive] = useState(false);
  return (
    <FormDialog
      title="Appoint a revoker"
      description={`Another key that may revoke the key of ${nameOf(master)}, in case you cannot.`}
      submitLabel="Appoint"
      canSubmit={revoker !== null}
      onSubmit={change(
        'keys.addRevoker',
        { fingerprint, revoker: revoker ?? '', sensitive },
        'Revoker appointed',
      )}
    >
      <KeyPicker
        autoFocus
        label="Revoker"
        filter={(other) => other.fingerprint !== fingerprint && !other.revoked}
        refusal={(other) => (other.version === 4 ? null : 'Not a version 4 key')}
        value={revoker}
        onChange={setRevoker}
      />
      <Checkbox
        isSelected={sensitive}
        onChange={setSensitive}
        description="Exports of your public key then do not say who it is."
      >
        Keep the appointment private
      </Checkbox>
      <Callout tone="warning">Once the key is published, an appointment cannot be taken back.</Callout>
    </FormDialog>
  );
}
