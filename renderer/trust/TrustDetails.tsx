import type { ReactNode } from 'react';
import type { Master } from '../../shared/tree';
import type { TofuPolicy } from '../../shared/trust';
import { attempt, perform } from '../app';
import { DetailsSection, type Option, Select } from '../design';
import type { Item } from '../feature';
import { changeOwnertrust, OWNERTRUST_OPTIONS } from './ownertrust';
import { useTrust } from './store';

export const TOFU_OPTIONS: readonly Option<TofuPolicy>[] = [
  { value: 'auto', label: 'Trust on first use', description: 'Marginally valid.' },
  { value: 'good', label: 'Good', description: 'Fully valid.' },
  { value: 'unknown', label: 'Unknown', description: 'No validity from first use.' },
  { value: 'bad', label: 'Bad', description: 'Never valid.' },
  { value: 'ask', label: 'Ask', description: 'Not valid until you decide.' },
];

function TofuPolicyField({ master: { fingerprint } }: { master: Master }): ReactNode {
  const tofu = useTrust((state) => state.tofu);
  if (!tofu) return null;
  const save = (policy: TofuPolicy): void =>
    void perform(
      'trust.setTofuPolicy',
      { fingerprints: [fingerprint], policy },
      { label: 'Saving', success: `First-use policy set to ${policy}` },
    );
  return (
    <Select
      label="First-use policy"
      placeholder="The default"
      options={TOFU_OPTIONS}
      value={tofu.policies[fingerprint] ?? null}
      onChange={save}
    />
  );
}

export function TrustDetails({ item }: { item: Item }): ReactNode {
  if (item.kind !== 'master') return null;
  const { master } = item;
  return (
    <DetailsSection title="Ownertrust">
      <Select
        aria-label="Ownertrust"
        description="How far you trust the owner to certify other keys."
        options={OWNERTRUST_OPTIONS}
        value={master.ownertrust}
        onChange={(level) => attempt(() => changeOwnertrust([master], level))}
      />
      <TofuPolicyField master={master} />
    </DetailsSection>
  );
}
