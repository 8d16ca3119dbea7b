import type { ReactNode } from 'react';
import type { AgentSettingName, AgentSettings } from '../../shared/agent-settings';
import { perform } from '../app';
import { NumberField, SettingRow, Switch } from '../design';
import { DurationSelect, type DurationSelectProps } from './durations';

type NameOf<Value> = {
  [Name in AgentSettingName]: AgentSettings[Name] extends Value ? Name : never;
}[AgentSettingName];

interface RowProps<Value> {
  settings: AgentSettings;
  name: NameOf<Value>;
  label: string;
  description?: string;
}

function saving(name: AgentSettingName): (value: number | boolean) => void {
  return (value) => void perform('agent.setSetting', { name, value }, { label: 'Saving' });
}

export function SwitchRow({ settings, name, label, description }: RowProps<boolean>): ReactNode {
  return (
    <SettingRow label={label} description={description}>
      <Switch aria-label={label} isSelected={settings[name]} onChange={saving(name)} />
    </SettingRow>
  );
}

export function DurationRow({
  settings,
  name,
  label,
  description,
  ...select
}: RowProps<number> & Pick<DurationSelectProps, 'zero' | 'choices'>): ReactNode {
  return (
    <SettingRow label={label} description={description}>
      <DurationSelect {...select} aria-label={label} value={settings[name]} onChange={saving(name)} />
    </SettingRow>
  );
}

export function CountRow({ settings, name, label, description }: RowProps<number>): ReactNode {
  return (
    <SettingRow label={label} description={description}>
      <NumberField
        aria-label={label}
        value={settings[name]}
        minValue={0}
        maxValue={100_000}
        step={1}
        onChange={saving(name)}
      />
    </SettingRow>
  );
}
