import { Check, Copy, TriangleAlert } from 'lucide-react';
import type { ReactNode } from 'react';
import type { AgentStatus, Integration } from '../../shared/api/agent';
import { visible } from '../../shared/text';
import { attempt, copyText, useQuery } from '../app';
import { Badge, Button, Callout, FailureCallout, IconButton, List, ListRow, Section } from '../design';
import { askToSwitch, SWITCHES } from './switches';

function ConnectionRow({
  name,
  isOn,
  status,
}: {
  name: Integration;
  isOn: boolean;
  status: AgentStatus;
}): ReactNode {
  const { title, summary, icon } = SWITCHES[name];
  const socket = name === 'pinentry' ? null : status[name];
  const problem = socket?.problem;
  return (
    <ListRow
      icon={icon}
      tone={problem ? 'danger' : isOn ? 'success' : 'neutral'}
      title={title}
      description={problem ? visible(problem) : summary}
      actions={
        <>
          {socket && !problem && (
            <IconButton
              size="small"
              icon={Copy}
              label={`Copy the path of the ${name} socket`}
              onPress={() => attempt(() => copyText(socket.path, 'Path'))}
            />
          )}
          {problem && (
            <Badge tone="danger" icon={TriangleAlert}>
              Not listening
            </Badge>
          )}
          {isOn && !problem && (
            <Badge tone="success" icon={Check}>
              On
            </Badge>
          )}
          {!isOn && (
            <Button size="small" aria-label={`Set up ${title}`} onPress={() => askToSwitch(name, true)}>
              Set up…
            </Button>
          )}
        </>
      }
    />
  );
}

export function Connections({ status }: { status: AgentStatus }): ReactNode {
  const { value: switches, failure } = useQuery('agent.switches', {});
  return (
    <Section title="Programs">
      <FailureCallout failure={failure} />
      {status.sshLocked && (
        <Callout tone="warning" title="The SSH agent is locked">
          It offers no keys until you run ssh-add -X, or start Keygrove again.
        </Callout>
      )}
      {switches && (
        <List aria-label="Programs">
          {(Object.keys(SWITCHES) as Integration[]).map((name) => (
            <ConnectionRow key={name} name={name} isOn={switches[name]} status={status} />
          ))}
        </List>
      )}
    </Section>
  );
}
