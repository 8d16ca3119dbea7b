import { FileKey, type LucideIcon, RectangleEllipsis, SquareTerminal } from 'lucide-react';
import type { ReactNode } from 'react';
import type { Integration, SetupPlan } from '../../shared/api/agent';
import { visible } from '../../shared/text';
import { call, openDialog, toast, useQuery } from '../app';
import { FailureCallout, FormDialog } from '../design';

export const SWITCHES: Record<Integration, { title: string; summary: string; icon: LucideIcon }> = {
  ssh: {
    title: 'SSH agent',
    summary: 'ssh and git log in and sign with the keys offered here.',
    icon: SquareTerminal,
  },
  gpg: {
    title: 'Agent for gpg',
    summary: 'gpg, git and pass use your Keygrove keys, in place of gpg-agent’s.',
    icon: FileKey,
  },
  pinentry: {
    title: 'Pinentry for GnuPG',
    summary: 'For keys kept in GnuPG or on a smartcard: gpg-agent asks in Keygrove’s dialog.',
    icon: RectangleEllipsis,
  },
};

const ACTION_LABELS = { create: 'Create', edit: 'Edit', delete: 'Delete' };

function FileChange({ path, action, added, removed }: SetupPlan['files'][number]): ReactNode {
  return (
    <figure className="agent-change selectable">
      <figcaption>
        <strong>{ACTION_LABELS[action]}</strong> <span className="mono">{visible(path)}</span>
      </figcaption>
      <div className="mono">
        {removed.map((line, index) => (
          <del key={index}>{visible(line)}</del>
        ))}
        {added.map((line, index) => (
          <ins key={index}>{visible(line)}</ins>
        ))}
      </div>
    </figure>
  );
}

function SwitchDialog({ integration, enabled }: { integration: Integration; enabled: boolean }): ReactNode {
  const { value: plan, failure, reload } = useQuery('agent.planSwitch', { integration, enabled }, []);
  const { title } = SWITCHES[integration];
  return (
    <FormDialog
      size="large"
      title={`${title}: turn ${enabled ? 'on' : 'off'}?`}
      description={
        enabled
          ? 'This is the whole change. Turning the switch off takes it back.'
          : 'This takes back what Keygrove added, and nothing else.'
      }
      submitLabel={enabled ? 'Make this change' : 'Take it back'}
      canSubmit={plan !== undefined}
      onSubmit={async (options) => {
        await call('agent.applySwitch', { integration, enabled, token: plan?.token ?? '' }, options).catch(
          (error: unknown) => {
            reload();
            throw error;
          },
        );
        toast(`${title} is ${enabled ? 'on' : 'off'}`);
      }}
    >
      <FailureCallout failure={failure} />
      {plan && (
        <div className="agent-plan" role="group" aria-label="The change" tabIndex={0}>
          {plan.files.map((file) => (
            <FileChange key={file.path} {...file} />
          ))}
          <ul className="agent-notes selectable">
            {plan.notes.map((note) => (
              <li key={note}>{visible(note)}</li>
            ))}
          </ul>
        </div>
      )}
    </FormDialog>
  );
}

/** Shows the exact change, and makes it on consent. */
export function askToSwitch(integration: Integration, enabled: boolean): void {
  void openDialog(<SwitchDialog integration={integration} enabled={enabled} />);
}
