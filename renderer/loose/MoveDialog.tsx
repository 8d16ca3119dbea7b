import { type ReactNode, useState } from 'react';
import { attempt, useCloseDialog } from '../app';
import { Button, Dialog } from '../design';
import { describeKeys, type KeyItem } from './keys';
import { judge, moveTo } from './moving';
import { branchFor, PlacePicker } from './PlacePicker';

/** The keyboard's and the menu's way to do what a drag does. */
export function MoveDialog({ items }: { items: KeyItem[] }): ReactNode {
  const close = useCloseDialog();
  const [value, setValue] = useState<string | null>(null);
  const target = branchFor(value);
  const verdict = target && judge(items, target);
  const label = verdict && 'label' in verdict ? verdict.label : null;
  const submit = (): void => {
    if (!target || !label) return;
    close();
    attempt(() => moveTo(items, target));
  };
  return (
    <Dialog
      title={`Move ${describeKeys(items)}`}
      onSubmit={submit}
      footer={
        <>
          <Button onPress={close}>Cancel</Button>
          <Button type="submit" variant="primary" isDisabled={!label}>
            {label ?? 'Move'}
          </Button>
        </>
      }
    >
      <PlacePicker
        autoFocus
        label="Move to"
        description={
          verdict === null
            ? 'It is there already.'
            : 'Under your own key it gets a real binding, after a confirmation. Anywhere else it is only filed.'
        }
        value={value}
        onChange={setValue}
      />
    </Dialog>
  );
}
