import { KeyRound } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { visible } from '../../shared/text';
import type { Master, Usage } from '../../shared/tree';
import { call, nameOf, toast } from '../app';
import { Badge, Callout, FormDialog, List, ListRow, RadioGroup } from '../design';
import { describeKeys, type KeyItem, looseFingerprint } from './keys';

const MOST_LISTED = 4;

export function BindDialog({ items, master }: { items: KeyItem[]; master: Master }): ReactNode {
  const [usage, setUsage] = useState<Usage>('auth');
  const isBound = ({ kind, master: holder, subkey }: KeyItem): boolean =>
    kind === 'subkey'
      ? holder.fingerprint === master.fingerprint
      : Boolean(subkey.loose?.claimedBy.includes(master.fingerprint));
  const fresh = items.filter((item) => !isBound(item)).map(({ subkey }) => subkey);
  const choosesUsage = fresh.length > 0 && fresh.every(({ sshFingerprint }) => sshFingerprint);
  const hasSecrets = items.some(({ subkey }) => subkey.secret === 'present');
  const name = nameOf(master);
  return (
    <FormDialog
      title={`Bind ${describeKeys(items)} under ${name}?`}
      description={
        fresh.length > 0
          ? 'Your key signs a binding, and whoever gets your public key from then on sees the new subkey. Once shared, a binding can be revoked but not taken back.'
          : 'Your key binds this subkey already. From now on it is used and exported with its secret.'
      }
      submitLabel="Bind"
      busyLabel="Binding"
      onSubmit={async (options) => {
        const request = { keys: items.map(looseFingerprint), master: master.fingerprint };
        // The default suits each key, also one that can only encrypt.
        const { undoToken } = await call(
          'loose.bind',
          { ...request, usage: usage === 'auth' ? undefined : [usage] },
          options,
        );
        toast(`Bound ${describeKeys(items)} under ${name}`, { undoToken });
      }}
    >
      <List aria-label="Keys to bind">
        {items.slice(0, MOST_LISTED).map((item) => (
          <ListRow
            key={item.id}
            icon={KeyRound}
            title={describeKeys([item])}
            description={
              <span className="mono">{item.subkey.sshFingerprint ?? item.subkey.fingerprint}</span>
            }
            actions={item.subkey.tag !== null && <Badge>{visible(item.subkey.tag)}</Badge>}
          />
        ))}
        {items.length > MOST_LISTED && <ListRow title={`And ${items.length - MOST_LISTED} more`} />}
      </List>
      {choosesUsage && (
        <RadioGroup
          label="Use it to"
          value={usage}
          onChange={setUsage}
          options={[
            { value: 'auth', label: 'Authenticate', description: 'For SSH and services.' },
            {
              value: 'sign',
              label: 'Sign',
              description: 'Its signatures count as yours. Needs its secret.',
              isDisabled: fresh.some(({ secret }) => secret !== 'present'),
            },
            {
              value: 'encrypt',
              label: 'Encrypt',
              description: 'People encrypt to it for you. RSA only.',
              isDisabled: fresh.some(({ algorithm }) => !algorithm.startsWith('rsa')),
            },
          ]}
        />
      )}
      {master.expired && (
        <Callout tone="warning">The key of {name} has expired, and so will every subkey under it.</Callout>
      )}
      {hasSecrets && !master.unprotected && (
        <p className="muted small">The secret takes the passphrase of {name}.</p>
      )}
    </FormDialog>
  );
}
