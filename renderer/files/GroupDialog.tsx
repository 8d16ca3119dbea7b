import { CircleHelp } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { call, toast } from '../app';
import { FormDialog, MultiKeyPicker, TextField } from '../design';
import { whyNoRecipient } from './suitability';

/** Edits the group named `name`, or makes a new one. */
export default function GroupDialog({
  name: replaces,
  members: given = [],
}: {
  name?: string;
  members?: string[];
}): ReactNode {
  const [name, setName] = useState(replaces ?? '');
  const [members, setMembers] = useState(given);
  const byName = given
    .filter((member) => !/^[0-9A-F]{40,64}$/.test(member))
    .map((id) => ({ id, label: id, description: 'A name that is looked up at each use', icon: CircleHelp }));
  return (
    <FormDialog
      title={replaces === undefined ? 'New group' : 'Edit the group'}
      description="Encrypting to a group encrypts to each of its keys."
      submitLabel="Save group"
      canSubmit={name.trim() !== '' && members.length > 0}
      onSubmit={async (options) => {
        const { undoToken } = await call(
          'files.saveGroup',
          { name, members, replaces: replaces ?? null },
          options,
        );
        toast(`Group "${name.trim()}" saved`, { undoToken });
      }}
    >
      <TextField label="Name" autoFocus value={name} onChange={setName} />
      <MultiKeyPicker
        label="Members"
        lookUp
        extras={byName}
        refusal={whyNoRecipient}
        value={members}
        onChange={setMembers}
      />
    </FormDialog>
  );
}
