import { Plus, Users } from 'lucide-react';
import type { ReactNode } from 'react';
import type { FileChoices } from '../../shared/api/files';
import { plural, visible } from '../../shared/text';
import { identityOf, useTree } from '../app';
import { Button, MultiKeyPicker, type PickedAs, Row, Stack, userIdFor } from '../design';
import { whyNoRecipient } from './suitability';

const MOST_SUGGESTIONS = 4;

interface RecipientsProps {
  choices: FileChoices | undefined;
  value: string[];
  pickedAs: PickedAs;
  onChange(recipients: string[], pickedAs: PickedAs): void;
}

/** Recent recipients are offered and never filled in: one left over from last time would be a leak. */
export function Recipients({ choices, value, pickedAs, onChange }: RecipientsProps): ReactNode {
  const masters = useTree((tree) => tree.byFingerprint);
  const groups = (choices?.groups ?? []).map(({ name, members }) => ({
    id: `group:${name}`,
    label: name,
    description: `Group of ${plural(members.length, 'key')}`,
    icon: Users,
  }));
  const suggestions = (choices?.recentRecipients ?? []).flatMap((id) => {
    const [master, group] = [masters.get(id), groups.find((each) => each.id === id)];
    const label =
      master && !whyNoRecipient(master)
        ? identityOf(userIdFor(master)?.text).name
        : group && visible(group.label);
    return label && !value.includes(id) ? { id, label, icon: group ? Users : Plus } : [];
  });
  return (
    <Stack gap={2}>
      <MultiKeyPicker
        label="Recipients"
        autoFocus
        lookUp
        extras={groups}
        refusal={whyNoRecipient}
        value={value}
        pickedAs={pickedAs}
        onChange={onChange}
      />
      {suggestions.length > 0 && (
        <Row gap={1} wrap className="recent-recipients">
          <span className="muted small">Recent</span>
          {suggestions.slice(0, MOST_SUGGESTIONS).map(({ id, label, icon }) => (
            <Button
              key={id}
              size="small"
              icon={icon}
              aria-label={`Add ${label}`}
              onPress={() => onChange([...value, id], pickedAs)}
            >
              <span className="truncate">{label}</span>
            </Button>
          ))}
        </Row>
      )}
    </Stack>
  );
}
