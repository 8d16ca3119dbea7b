import { type ReactNode, useState } from 'react';
import { isTag } from '../../shared/key-formats';
import { undoable } from '../app';
import { FormDialog, TextField } from '../design';
import { addressOf, describeKeys, type KeyItem } from './keys';
import { TagField } from './TagField';

export function TagDialog({ item }: { item: KeyItem }): ReactNode {
  const { loose } = item.subkey;
  const [typed, setTyped] = useState(item.subkey.tag ?? '');
  const [comment, setComment] = useState(loose?.comment ?? '');
  const tag = typed || null;
  const saved = `Saved ${describeKeys([item])}`;
  return (
    <FormDialog
      size="small"
      title={`Edit ${describeKeys([item])}`}
      description={
        loose
          ? 'The tag says what the key is for. It is a note in this keyring.'
          : 'The tag says what the key is for. It is signed into the binding, and travels with your public key.'
      }
      submitLabel="Save"
      canSubmit={tag === null || isTag(tag)}
      onSubmit={
        loose
          ? undoable('loose.label', { fingerprint: loose.fingerprint, tag, comment }, saved)
          : undoable('loose.setTag', { key: addressOf(item), tag }, saved)
      }
    >
      <TagField autoFocus value={typed} onChange={setTyped} />
      {loose && (
        <TextField
          label="Comment"
          description="Names the key here, and ends its SSH line."
          value={comment}
          onChange={setComment}
        />
      )}
    </FormDialog>
  );
}
