import { type ReactNode, useState } from 'react';
import type { AddressState, Published, PublishPlan } from '../../shared/api/network';
import { type Failure, fromFailure, toResult } from '../../shared/errors';
import { plural, visible } from '../../shared/text';
import { call, toast, useCloseDialog, useTask, type Work } from '../app';
import {
  Badge,
  Button,
  Callout,
  Dialog,
  FailureCallout,
  FormDialog,
  KeyLabel,
  List,
  ListRow,
  type Tone,
} from '../design';
import { hostOf } from './describe';
import './network.css';

const STATES: Record<AddressState['state'], [label: string, tone: Tone]> = {
  unpublished: ['Not confirmed', 'neutral'],
  pending: ['Check your mail', 'warning'],
  published: ['Published', 'success'],
  revoked: ['Revoked', 'danger'],
};

interface AddressRowProps extends AddressState {
  keyserver: string;
  /** null for another person's key, whose owner has not asked for mail. */
  token: string | null;
}

function AddressRow({ address, state: first, keyserver, token }: AddressRowProps): ReactNode {
  const task = useTask();
  const [state, setState] = useState(first);
  const request = (given: string): void =>
    void task.run(async (options) => {
      const states = await call(
        'network.requestVerification',
        { keyserver, token: given, addresses: [address] },
        options,
      );
      setState(states.find((other) => other.address === address)?.state ?? 'pending');
    });
  const [label, tone] = STATES[state];
  return (
    <ListRow
      title={visible(address)}
      actions={
        <>
          <span role="status">
            <Badge tone={tone}>{label}</Badge>
          </span>
          {token !== null && (state === 'unpublished' || state === 'pending') && (
            <Button size="small" isPending={task.isPending} onPress={() => request(token)}>
              {state === 'pending' ? 'Send again' : 'Send confirmation mail'}
            </Button>
          )}
        </>
      }
    >
      <FailureCallout failure={task.failure} />
    </ListRow>
  );
}

function Verification({ plan, published }: { plan: PublishPlan; published: Published[] }): ReactNode {
  const close = useCloseDialog();
  return (
    <Dialog
      title={`Published on ${hostOf(plan.keyserver)}`}
      description="The key can be found by its fingerprint now, and by an address once you open the link that the server mails to it."
      footer={
        <Button autoFocus variant="primary" onPress={close}>
          Done
        </Button>
      }
    >
      <List aria-label="Addresses">
        {published.flatMap(({ fingerprint, verification }) => {
          const isOwn = plan.keys.some((key) => key.fingerprint === fingerprint && key.own);
          return (verification?.addresses ?? []).map((entry) => (
            <AddressRow
              key={fingerprint + entry.address}
              {...entry}
              keyserver={plan.keyserver}
              token={isOwn ? (verification?.token ?? null) : null}
            />
          ));
        })}
      </List>
    </Dialog>
  );
}

export default function PublishDialog({ plan }: { plan: PublishPlan }): ReactNode {
  const { keyserver, keys } = plan;
  const [published, setPublished] = useState<Published[]>();
  const host = hostOf(keyserver);

  const publish: Work<boolean> = async (options) => {
    const [done, failures]: [Published[], Failure[]] = [[], []];
    for (const { fingerprint, name } of keys) {
      const result = await toResult(() => call('network.publish', { fingerprint, keyserver }, options));
      if (result.ok) done.push(result.value);
      // Cancelling cannot call back what has been sent.
      if (options.signal.aborted && done.length > 0)
        toast(`Stopped after publishing ${done.length} of ${plural(keys.length, 'key')} on ${host}`, {
          tone: 'warning',
        });
      options.signal.throwIfAborted();
      if (!result.ok)
        failures.push(
          keys.length > 1 ? { ...result.error, message: `${name}: ${result.error.message}` } : result.error,
        );
    }
    if (failures[0] && done.length === 0) throw fromFailure(failures[0]);
    const needsMail = done.some(({ verification }) => verification?.addresses.length);
    const detail = failures.map(({ message }) => message).join('\n');
    if (detail || !needsMail)
      toast(`Published ${plural(done.length, 'key')} on ${host}`, detail ? { tone: 'warning', detail } : {});
    if (needsMail) setPublished(done);
    return !needsMail;
  };

  if (published) return <Verification plan={plan} published={published} />;
  return (
    <FormDialog
      title={`Publish on ${host}?`}
      description="Anyone will be able to fetch what is listed here, and it cannot be taken back. Secret keys, local certifications and filed keys are never sent."
      submitLabel={`Publish ${plural(keys.length, 'key')}`}
      busyLabel="Publishing"
      onSubmit={publish}
    >
      <List aria-label="Keys">
        {keys.map(({ fingerprint, name, userIds, photos }) => {
          const others = [
            ...userIds.filter((userId) => userId !== name),
            ...(photos > 0 ? [plural(photos, 'photo')] : []),
          ];
          return (
            <ListRow key={fingerprint} title={<KeyLabel fingerprint={fingerprint} />}>
              {others.length > 0 && (
                <p className="muted small selectable">With {others.map(visible).join(', ')}</p>
              )}
            </ListRow>
          );
        })}
      </List>
      {keys.some(({ own }) => !own) && (
        <Callout
          tone="warning"
          title={keys.length > 1 ? 'Not all of these keys are yours' : 'This key is not yours'}
        >
          Its owner may not want it published. Ask them first.
        </Callout>
      )}
    </FormDialog>
  );
}
