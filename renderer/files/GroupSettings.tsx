import { Pencil, Plus, Trash2, Users } from 'lucide-react';
import type { ReactNode } from 'react';
import { visible } from '../../shared/text';
import { nameOf, openDialog, perform, useQuery, useTree } from '../app';
import { Button, EmptyState, FailureCallout, IconButton, List, ListRow, Section } from '../design';
import GroupDialog from './GroupDialog';

const NAMED_MEMBERS = 6;

export default function GroupSettings(): ReactNode {
  const { value, failure } = useQuery('files.choices', {});
  const masters = useTree((tree) => tree.byFingerprint);
  const describe = (members: string[]): string => {
    const names = members.slice(0, NAMED_MEMBERS).map((member) => {
      const master = masters.get(member);
      return master ? nameOf(master) : visible(member);
    });
    return (
      names.join(', ') + (members.length > names.length ? ` and ${members.length - names.length} more` : '')
    );
  };
  const remove = (name: string): void =>
    void perform(
      'files.deleteGroup',
      { name },
      { label: 'Deleting the group', success: `Group "${name}" deleted` },
    );
  return (
    <Section
      title="Groups"
      description="Named sets of recipients, offered wherever you encrypt."
      actions={
        <Button size="small" icon={Plus} onPress={() => void openDialog(<GroupDialog />)}>
          New group…
        </Button>
      }
    >
      <FailureCallout failure={failure} />
      {value?.groups.length === 0 && (
        <EmptyState icon={Users} title="No groups yet">
          Make one for people to whom you often send the same files.
        </EmptyState>
      )}
      {value && value.groups.length > 0 && (
        <List aria-label="Groups">
          {value.groups.map(({ name, members }) => (
            <ListRow
              key={name}
              icon={Users}
              title={visible(name)}
              description={describe(members)}
              actions={
                <>
                  <IconButton
                    icon={Pencil}
                    size="small"
                    label={`Edit ${visible(name)}`}
                    onPress={() => void openDialog(<GroupDialog name={name} members={members} />)}
                  />
                  <IconButton
                    icon={Trash2}
                    size="small"
                    label={`Delete ${visible(name)}`}
                    onPress={() => remove(name)}
                  />
                </>
              }
            />
          ))}
        </List>
      )}
    </Section>
  );
}
