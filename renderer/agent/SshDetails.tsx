import type { ReactNode } from 'react';
import { useQuery } from '../app';
import { DetailsSection, Switch } from '../design';
import { changeSshKey, LifetimeSelect } from './SshKeys';

export default function SshDetails({ sshFingerprint }: { sshFingerprint: string }): ReactNode {
  const key = useQuery('agent.sshKeys', {}).value?.find((each) => each.sshFingerprint === sshFingerprint);
  if (!key?.meantForSsh || key.ended) return null;
  return (
    <DetailsSection title="SSH agent">
      <Switch isSelected={key.offered} onChange={(offered) => changeSshKey(key, { offered })}>
        Offer to ssh
      </Switch>
      {key.offered && (
        <>
          <Switch isSelected={key.confirm} onChange={(confirm) => changeSshKey(key, { confirm })}>
            Confirm each use
          </Switch>
          <LifetimeSelect value={key.lifetime} onChange={(lifetime) => changeSshKey(key, { lifetime })} />
        </>
      )}
    </DetailsSection>
  );
}
