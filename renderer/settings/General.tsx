import { Copy } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { plural, visible } from '../../shared/text';
import { call, type CallValue } from '../app/call';
import { useQuery } from '../app/hooks';
import { perform, useTask } from '../app/tasks';
import { attempt, copyText } from '../app/toasts';
import { useTree } from '../app/tree';
import {
  Button,
  Callout,
  FailureCallout,
  KeyPicker,
  List,
  ListRow,
  NumberField,
  Section,
  SettingRow,
  TaskProgress,
} from '../design';

function CheckOutcome({ problems, repaired, keys }: CallValue<'backup.check'>): ReactNode {
  const lines = (messages: string[]): string => messages.map(visible).join('\n');
  return (
    <>
      {problems.length === 0 && <Callout tone="success" title={`No problems in ${plural(keys, 'key')}`} />}
      {problems.length > 0 && (
        <Callout tone="danger" title={plural(problems.length, 'problem')}>
          {lines(problems)}
        </Callout>
      )}
      {repaired.length > 0 && <Callout title="Repaired">{lines(repaired)}</Callout>}
    </>
  );
}

function CheckRow(): ReactNode {
  const task = useTask();
  const [outcome, setOutcome] = useState<CallValue<'backup.check'>>();
  const check = async (): Promise<void> => {
    setOutcome(undefined);
    const result = await task.run((options) => call('backup.check', {}, options));
    if (result.ok) setOutcome(result.value);
  };
  return (
    <ListRow
      title="Check the keyring"
      description="Reads every key again and rebuilds what can be rebuilt."
      actions={
        <Button onPress={task.isPending ? task.cancel : () => void check()}>
          {task.isSlow ? 'Cancel' : 'Check now'}
        </Button>
      }
    >
      {task.isSlow && <TaskProgress label="Checking" progress={task.progress} />}
      <FailureCallout failure={task.failure} />
      {outcome && (
        <div role="status" className="section">
          <CheckOutcome {...outcome} />
        </div>
      )}
    </ListRow>
  );
}

export function General(): ReactNode {
  const { value: settings, failure } = useQuery('keyring.settings', {});
  const { value: runtime } = useQuery('shell.runtime', {}, []);
  const workingKey = useTree((tree) => tree.workingKey);
  if (!settings) return <FailureCallout failure={failure} />;

  const setWorkingKey = (fingerprint: string): void =>
    void perform(
      'keyring.setWorkingKey',
      { fingerprint },
      { label: 'Changing the working key', success: 'Working key changed' },
    );
  const setLevel = (level: number): void =>
    void perform('keyring.setMaxNestLevel', { level }, { label: 'Working out nest levels' });

  return (
    <>
      <Section title="Key tree">
        <List>
          <SettingRow label="Working key" description="The default signer, and where nest levels start.">
            <KeyPicker aria-label="Working key" value={workingKey} onChange={setWorkingKey} />
          </SettingRow>
          <SettingRow label="Highest nest level" description="A user ID that is further away shows (∞).">
            <NumberField
              aria-label="Highest nest level"
              value={settings.maxNestLevel}
              minValue={0}
              maxValue={32}
              step={1}
              onChange={setLevel}
            />
          </SettingRow>
        </List>
      </Section>
      <Section title="Storage">
        <List>
          <SettingRow
            label="Home folder"
            description={<span className="mono selectable">{visible(settings.home)}</span>}
          >
            <Button icon={Copy} onPress={() => attempt(() => copyText(settings.home, 'Path'))}>
              Copy path
            </Button>
          </SettingRow>
          <CheckRow />
        </List>
      </Section>
      {runtime && (
        <p className="muted small selectable">
          Keygrove {runtime.appVersion} on Electron {runtime.electronVersion}
        </p>
      )}
    </>
  );
}
