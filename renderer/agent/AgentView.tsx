import { Lock, Settings2 } from 'lucide-react';
import type { ReactNode } from 'react';
import { openSettings, perform, useQuery } from '../app';
import { Button, FailureCallout, Page } from '../design';
import { Connections } from './Connections';
import { RecentUses } from './RecentUses';
import { SshKeys } from './SshKeys';
import { UnlockedKeys } from './UnlockedKeys';
import './agent.css';

export default function AgentView(): ReactNode {
  const { value: status, failure } = useQuery('agent.status', {}, ['agent.changed', 'keyring.changed']);
  const forgetAll = (): void =>
    void perform('agent.forget', {}, { label: 'Locking', success: 'All passphrases forgotten' });
  return (
    <Page
      title="Agent"
      description="Your keys in ssh, git and gpg"
      actions={
        <>
          <Button variant="ghost" icon={Settings2} onPress={() => openSettings('agent')}>
            Agent settings
          </Button>
          <Button icon={Lock} isDisabled={!status?.unlocked.length} onPress={forgetAll}>
            Forget passphrases
          </Button>
        </>
      }
    >
      <FailureCallout failure={failure} />
      {status && (
        <>
          <UnlockedKeys unlocked={status.unlocked} />
          <Connections status={status} />
          <SshKeys />
          <RecentUses uses={status.uses} />
        </>
      )}
    </Page>
  );
}
