import { Copy, KeyRound, SlidersHorizontal } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import type { SshKeyOptions } from '../../shared/agent-settings';
import type { SshKeyView } from '../../shared/api/agent';
import { plural, visible } from '../../shared/text';
import { attempt, call, copyText, openDialog, perform, runCommand, useQuery } from '../app';
import {
  Badge,
  Button,
  Checkbox,
  FailureCallout,
  FormDialog,
  IconButton,
  List,
  ListRow,
  Section,
  Switch,
} from '../design';
import { DurationSelect, formatDuration } from './durations';

export function changeSshKey({ id }: SshKeyView, options: SshKeyOptions): void {
  void perform('agent.setSshKey', { id, options }, { label: 'Saving' });
}

export function LifetimeSelect(props: { value: number; onChange(seconds: number): void }): ReactNode {
  return (
    <DurationSelect {...props} label="Stays unlocked after a use for" zero="As long as other SSH keys" />
  );
}

function OptionsDialog({ sshKey }: { sshKey: SshKeyView }): ReactNode {
  const [confirm, setConfirm] = useState(sshKey.confirm);
  const [lifetime, setLifetime] = useState(sshKey.lifetime);
  return (
    <FormDialog
      size="small"
      title="SSH options"
      description={visible(sshKey.label)}
      submitLabel="Save"
      onSubmit={(options) =>
        call('agent.setSshKey', { id: sshKey.id, options: { confirm, lifetime } }, options)
      }
    >
      <Checkbox
        autoFocus
        isSelected={confirm}
        onChange={setConfirm}
        description="Also while the key is unlocked. Wise where you forward the agent."
      >
        Confirm each use
      </Checkbox>
      <LifetimeSelect value={lifetime} onChange={setLifetime} />
    </FormDialog>
  );
}

function SshKeyRow({ sshKey }: { sshKey: SshKeyView }): ReactNode {
  const { algorithm, sshFingerprint, tag, offered, confirm, lifetime, ended, publicKey } = sshKey;
  const label = visible(sshKey.label);
  const name = `${label} (${sshFingerprint.slice(0, 15)})`;
  return (
    <ListRow
      icon={KeyRound}
      tone={offered ? 'success' : 'neutral'}
      title={
        <span className="agent-title">
          {label}
          {sshKey.isMaster && <Badge>Master</Badge>}
          {tag && !sshKey.label.startsWith(`${tag} key `) && <Badge mono>{visible(tag)}</Badge>}
          {ended && <Badge tone="danger">{ended === 'expired' ? 'Expired' : 'Revoked'}</Badge>}
          {confirm && <Badge>Confirm each use</Badge>}
          {lifetime > 0 && <Badge>{formatDuration(lifetime)}</Badge>}
        </span>
      }
      description={
        <span className="selectable">
          {algorithm} · <span className="mono">{sshFingerprint}</span>
        </span>
      }
      actions={
        <>
          <IconButton
            size="small"
            icon={Copy}
            label={`Copy the public key of ${name}`}
            onPress={() => attempt(() => copyText(publicKey, 'SSH public key'))}
          />
          <IconButton
            size="small"
            icon={SlidersHorizontal}
            label={`Options of ${name}`}
            isDisabled={ended !== null}
            onPress={() => void openDialog(<OptionsDialog sshKey={sshKey} />)}
          />
          <Switch
            aria-label={`Offer ${name}`}
            isSelected={offered}
            isDisabled={ended !== null}
            onChange={(isOn) => changeSshKey(sshKey, { offered: isOn })}
          />
        </>
      }
    />
  );
}

export function SshKeys(): ReactNode {
  const { value: all, failure } = useQuery('agent.sshKeys', {});
  const [showsAll, setShowsAll] = useState(false);
  const keys = all?.filter(({ meantForSsh }) => showsAll || meantForSsh);
  const others = all?.filter(({ meantForSsh }) => !meantForSsh).length ?? 0;
  return (
    <Section title="SSH keys" description="ssh is offered the keys that are switched on.">
      <FailureCallout failure={failure} />
      {keys && (
        <List aria-label="SSH keys">
          {keys.map((sshKey) => (
            <SshKeyRow key={sshKey.id} sshKey={sshKey} />
          ))}
          {keys.length === 0 && (
            <ListRow
              icon={KeyRound}
              title="No SSH key yet"
              description="Import your SSH keys, run ssh-add, or add an authentication subkey to your key."
              actions={
                <Button size="small" onPress={() => runCommand('import-ssh')}>
                  Import SSH keys…
                </Button>
              }
            />
          )}
        </List>
      )}
      {others > 0 && (
        <Button variant="link" onPress={() => setShowsAll(!showsAll)}>
          {showsAll ? 'Hide' : 'Show'} {plural(others, 'other key')} that SSH could use
        </Button>
      )}
    </Section>
  );
}
