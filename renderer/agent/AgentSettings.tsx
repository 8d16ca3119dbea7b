import type { ReactNode } from 'react';
import type { Integration } from '../../shared/api/agent';
import { perform, useQuery } from '../app';
import { FailureCallout, List, Section, SettingRow, Switch } from '../design';
import { SwitchRow } from './setting-rows';
import { askToSwitch, SWITCHES } from './switches';
import './agent.css';

export default function AgentSettings(): ReactNode {
  const { value: switches, failure, reload } = useQuery('agent.switches', {});
  const { value: settings, failure: settingsFailure } = useQuery('agent.settings', {});
  const setStartAtLogin = (enabled: boolean): void =>
    void perform('agent.setStartAtLogin', { enabled }, { label: 'Saving' }).then(reload);
  return (
    <>
      <FailureCallout failure={failure ?? settingsFailure} />
      {switches && (
        <Section
          title="Programs"
          description="Each switch shows its change to your configuration before it makes it."
        >
          <List>
            {(Object.keys(SWITCHES) as Integration[]).map((name) => (
              <SettingRow key={name} label={SWITCHES[name].title} description={SWITCHES[name].summary}>
                <Switch
                  aria-label={SWITCHES[name].title}
                  isSelected={switches[name]}
                  onChange={(enabled) => askToSwitch(name, enabled)}
                />
              </SettingRow>
            ))}
            <SettingRow
              label="Start at login"
              description="In the tray, so that the agent is there when ssh needs it."
            >
              <Switch aria-label="Start at login" isSelected={switches.login} onChange={setStartAtLogin} />
            </SettingRow>
          </List>
        </Section>
      )}
      {switches && settings && (
        <Section title="Scripts that use gpg">
          <List>
            <SwitchRow
              settings={settings}
              name="allowLoopbackPinentry"
              label="Let gpg supply a passphrase"
              description="As with gpg --pinentry-mode loopback."
            />
            <SwitchRow
              settings={settings}
              name="allowPresetPassphrase"
              label="Let programs preset a passphrase"
              description="As gpg-preset-passphrase does."
            />
          </List>
        </Section>
      )}
    </>
  );
}
