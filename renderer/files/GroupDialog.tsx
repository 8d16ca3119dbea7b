import { CircleHelp } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { isValid } from '../../shared/messages';
import { visible } from '../../shared/text';
import type { Master, UserId } from '../../shared/tree';
import { call, toast } from '../app';
import { Callout, FormDialog, MultiKeyPicker, type PickedAs, TextField, userIdFor } from '../design';
import { whyNoRecipient } from './suitability';

/** A group holds keys, not names: later the key passes by its most valid name, so this is the time to say so. */
function borrowedName(master: Master, shown: UserId | undefined): ReactNode {
  const best = userIdFor(master);
  if (!shown || !best || isValid(shown.validity) || !isValid(best.validity)) return null;
  return (
    <Callout tone="warning" title="This name is not valid">
      The key is known to belong to {visible(best.text)}. Remove it unless that is whom you mean.
    </Callout>
  );
}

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
  const [pickedAs, setPickedAs] = useState<PickedAs>({});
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
        pickedAs={pickedAs}
        note={borrowedName}
        onChange={(ids, names) => {
          setMembers(ids);
          setPickedAs(names);
        }}
      />
    </FormDialog>
  );
}
