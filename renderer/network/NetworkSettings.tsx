import { lazy, type ReactNode, useState } from 'react';
import { toResult } from '../../shared/errors';
import { plural, visible } from '../../shared/text';
import { attempt, call, type CallArgs, openDialog, perform, useQuery } from '../app';
import {
  Button,
  FailureCallout,
  List,
  NumberField,
  Section,
  Select,
  SettingRow,
  Switch,
  TextField,
} from '../design';
import { openRefresh } from './open';
import './network.css';

const WkdExportDialog = lazy(() => import('./WkdExportDialog'));

const REFRESH_DAYS = [0, 1, 7, 30];
const REFRESH_LABELS: Record<number, string> = {
  0: 'Never',
  1: 'Every day',
  7: 'Every week',
  30: 'Every month',
};
const PROXY_MODES = [
  { value: 'system', label: "The system's" },
  { value: 'none', label: 'None' },
  { value: 'custom', label: 'Custom' },
] as const;

function change(changes: CallArgs<'network.changeSettings'>): void {
  void perform('network.changeSettings', changes, { label: 'Saving' });
}

interface AddressFieldProps {
  setting: 'keyserver' | 'proxy';
  label: string;
  placeholder: string;
  value: string;
}

/** Saves on Enter and on leaving the field. A value that is refused stays in it, with the reason. */
function AddressField({ setting, label, placeholder, value }: AddressFieldProps): ReactNode {
  const [draft, setDraft] = useState<{ over: string; text: string; error?: string }>();
  const current = draft?.over === value ? draft : undefined;
  const save = async (): Promise<void> => {
    if (!current || current.text === value) return;
    const result = await toResult(() => call('network.changeSettings', { [setting]: current.text }));
    setDraft(
      result.ok
        ? undefined
        : { ...current, error: visible(`${result.error.message} ${result.error.hint ?? ''}`) },
    );
  };
  return (
    <TextField
      className="network-setting"
      aria-label={label}
      placeholder={placeholder}
      value={current?.text ?? value}
      error={current?.error}
      onChange={(text) => setDraft({ over: value, text })}
      onBlur={() => void save()}
      onKeyDown={(event) => (event.key === 'Enter' ? void save() : event.continuePropagation())}
    />
  );
}

function ProxyRows({ proxy }: { proxy: string }): ReactNode {
  const [wantsCustom, setWantsCustom] = useState(false);
  const named = proxy === 'system' || proxy === 'none' ? proxy : null;
  const mode = (!wantsCustom && named) || 'custom';
  return (
    <>
      <SettingRow label="Proxy">
        <Select
          aria-label="Proxy"
          options={PROXY_MODES}
          value={mode}
          onChange={(chosen) => {
            setWantsCustom(chosen === 'custom');
            if (chosen !== 'custom') change({ proxy: chosen });
          }}
        />
      </SettingRow>
      {mode === 'custom' && (
        <SettingRow
          label="Proxy address"
          description="HTTP or SOCKS. The proxy looks up names, so Tor works."
        >
          <AddressField
            setting="proxy"
            label="Proxy address"
            placeholder="socks5://127.0.0.1:9050"
            value={named ? '' : proxy}
          />
        </SettingRow>
      )}
    </>
  );
}

async function chooseAuthorities(): Promise<void> {
  const [file] = await call('shell.chooseFiles', { title: 'Choose a certificate file', kind: 'file' });
  if (file) change({ authorities: file.id });
}

export default function NetworkSettings(): ReactNode {
  const { value: settings, failure } = useQuery('network.settings', {});
  if (!settings) return <FailureCallout failure={failure} />;
  const { authorities, refreshDays } = settings;
  const intervals = [...new Set([...REFRESH_DAYS, refreshDays])].map((days) => ({
    value: String(days),
    label: REFRESH_LABELS[days] ?? `Every ${plural(days, 'day')}`,
  }));
  return (
    <>
      <Section
        title="Finding and publishing keys"
        description="Keygrove goes online only when you ask, or to refresh keys if you turn that on."
      >
        <List>
          <SettingRow label="Keyserver" description="Where keys are searched for, refreshed and published.">
            <AddressField
              setting="keyserver"
              label="Keyserver"
              placeholder="hkps://keys.openpgp.org"
              value={settings.keyserver}
            />
          </SettingRow>
          <SettingRow label="Ask an address's own domain first" description="Through its Web Key Directory.">
            <Switch
              aria-label="Ask an address's own domain first"
              isSelected={settings.wkd}
              onChange={(wkd) => change({ wkd })}
            />
          </SettingRow>
          <SettingRow
            label="Refresh keys"
            description="Finds revocations. The keyserver learns which keys you have."
          >
            <Button onPress={() => attempt(() => openRefresh(null))}>Refresh now</Button>
            <Select
              aria-label="Refresh keys"
              options={intervals}
              value={String(refreshDays)}
              onChange={(days) => change({ refreshDays: Number(days) })}
            />
          </SettingRow>
          <SettingRow
            label="Web Key Directory"
            description="A folder that publishes a team's keys from any web server."
          >
            <Button onPress={() => void openDialog(<WkdExportDialog />)}>Export…</Button>
          </SettingRow>
        </List>
      </Section>
      <Section title="Connection">
        <List>
          <ProxyRows proxy={settings.proxy} />
          <SettingRow label="Time-out" description="How long a server may stay silent.">
            <NumberField
              aria-label="Time-out"
              unit="seconds"
              minValue={1}
              maxValue={600}
              step={1}
              value={settings.timeoutSeconds}
              onChange={(timeoutSeconds) => change({ timeoutSeconds })}
            />
          </SettingRow>
          <SettingRow
            label="Extra certificate authorities"
            description={
              authorities.length > 0
                ? visible(authorities.slice(0, 3).join('; '))
                : "For a company's own keyserver or proxy."
            }
          >
            {authorities.length > 0 && <Button onPress={() => change({ authorities: null })}>Remove</Button>}
            <Button onPress={() => attempt(chooseAuthorities)}>Choose file…</Button>
          </SettingRow>
        </List>
      </Section>
    </>
  );
}
