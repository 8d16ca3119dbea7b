import { type ReactNode, useState } from 'react';
import { identityOf, itemId, reveal, undoable } from '../app';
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
        const ghost = `the ghost ${identityOf(text).name}`;
        await (
          userId === undefined
            ? undoable('loose.addGhost', { userId: text }, `Created ${ghost}`)
            : undoable('loose.renameGhost', { userId, newUserId: text }, `Renamed ${ghost}`)
        )(options);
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
