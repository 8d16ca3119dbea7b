import { Download, Upload } from 'lucide-react';
import type { ReactNode } from 'react';
import type { TrustModel, TrustSettings as Settings } from '../../shared/trust';
import { attempt, perform, useQuery } from '../app';
import {
  Button,
  FailureCallout,
  List,
  NumberField,
  type Option,
  Row,
  Section,
  Select,
  SettingRow,
} from '../design';
import { exportOwnertrust, importOwnertrust } from './ownertrust';
import { TOFU_OPTIONS } from './TrustDetails';

const MODELS: readonly Option<TrustModel>[] = [
  {
    value: 'pgp',
    label: 'Web of trust (pgp)',
    description: 'Certifications, ownertrust and trust signatures.',
  },
  { value: 'classic', label: 'Web of trust (classic)', description: 'The same, without trust signatures.' },
  { value: 'tofu', label: 'First use (tofu)', description: 'Keys count until two claim one address.' },
  { value: 'tofu+pgp', label: 'First use and web (tofu+pgp)', description: 'The better verdict of the two.' },
  { value: 'direct', label: 'Set by hand (direct)', description: "A key's ownertrust is its validity." },
  { value: 'always', label: 'No checks (always)', description: 'Every live key is valid.' },
];

const COUNTS = [
  ['completesNeeded', 1, 'Fully trusted signers needed', 'This many make a user ID valid.'],
  ['marginalsNeeded', 2, 'Marginally trusted signers needed', 'This many together make a user ID valid.'],
  ['maxCertDepth', 1, 'Longest chain', 'The most certifications between your key and a valid one.'],
] as const;

function save(changes: Partial<Settings>): void {
  void perform('trust.changeSettings', changes, { label: 'Working out validity' });
}

export default function TrustSettings(): ReactNode {
  const { value: settings, failure } = useQuery('trust.settings', {});
  if (!settings) return <FailureCallout failure={failure} />;
  const { model } = settings;
  const usesWeb = model.endsWith('pgp') || model === 'classic';
  return (
    <>
      <Section
        title="Validity"
        description="How Keygrove decides that a key belongs to the name on it. The models are gpg's."
      >
        <List>
          <SettingRow
            label="Trust model"
            description={MODELS.find(({ value }) => value === model)?.description}
          >
            <Select
              aria-label="Trust model"
              options={MODELS}
              value={model}
              onChange={(chosen) => save({ model: chosen })}
            />
          </SettingRow>
          {usesWeb &&
            COUNTS.map(([name, least, label, description]) => (
              <SettingRow key={name} label={label} description={description}>
                <NumberField
                  aria-label={label}
                  value={settings[name]}
                  minValue={least}
                  maxValue={255}
                  step={1}
                  onChange={(count) => save({ [name]: count })}
                />
              </SettingRow>
            ))}
          {model.startsWith('tofu') && (
            <SettingRow label="First-use policy" description="For keys that you have not marked good or bad.">
              <Select
                aria-label="First-use policy"
                options={TOFU_OPTIONS}
                value={settings.tofuDefaultPolicy}
                onChange={(tofuDefaultPolicy) => save({ tofuDefaultPolicy })}
              />
            </SettingRow>
          )}
        </List>
      </Section>
      <Section title="Ownertrust">
        <List>
          <SettingRow label="Ownertrust file" description="In the format of gpg --export-ownertrust.">
            <Row>
              <Button icon={Download} onPress={() => attempt(importOwnertrust)}>
                Import…
              </Button>
              <Button icon={Upload} onPress={() => attempt(exportOwnertrust)}>
                Export…
              </Button>
            </Row>
          </SettingRow>
        </List>
      </Section>
    </>
  );
}
