import { type ReactNode, useState } from 'react';
import { call, identityOf, itemId, reveal, toast } from '../app';
import { FormDialog, TextField } from '../design';

/** Makes a ghost, or with `userId` renames that one. */
export function GhostDialog({ userId }: { userId?: string }): ReactNode {
  const [typed, setTyped] = useState(userId ?? '');
  const text = typed.trim();
  return (
    <FormDialog
      title={userId === undefined ? 'New ghost' : 'Rename ghost'}
      description="A ghost stands for someone whose OpenPGP key you do not have yet. File their SSH and service keys under it."
      submitLabel={userId === undefined ? 'Create ghost' : 'Rename'}
      canSubmit={text !== '' && text !== userId}
      onSubmit={async (options) => {
        const { undoToken } = await (userId === undefined
          ? call('loose.addGhost', { userId: text }, options)
          : call('loose.renameGhost', { userId, newUserId: text }, options));
        toast(`${userId === undefined ? 'Created' : 'Renamed'} the ghost ${identityOf(text).name}`, {
          undoToken,
        });
        void reveal(itemId.ghost(text));
      }}
    >
      <TextField
        autoFocus
        label="User ID"
        placeholder="Dave <dave@example.org>"
        description="The keys hop to a master with exactly this user ID, once you have certified it."
        value={typed}
        onChange={setTyped}
      />
    </FormDialog>
  );
}
