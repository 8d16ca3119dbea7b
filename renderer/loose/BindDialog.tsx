import { KeyRound } from 'lucide-react';
import type { ReactNode } from 'react';
import { visible } from '../../shared/text';
import type { Master } from '../../shared/tree';
import { nameOf, undoable } from '../app';
import { Badge, Callout, FormDialog, List, ListRow, useChoice } from '../design';
import { describeKeys, type KeyItem, looseFingerprint } from './keys';

const MOST_LISTED = 4;

export function BindDialog({ items, master }: { items: KeyItem[]; master: Master }): ReactNode {
  const isBound = ({ kind, master: holder, subkey }: KeyItem): boolean =>
    kind === 'subkey'
      ? holder.fingerprint === master.fingerprint
      : Boolean(subkey.loose?.claimedBy.includes(master.fingerprint));
  const fresh = items.filter((item) => !isBound(item)).map(({ subkey }) => subkey);
  const [usage, usageChoice] = useChoice(
    { label: 'Use it to' },
    {
      auth: ['Authenticate', 'For SSH and services.'],
      sign: [
        'Sign',
        'Its signatures count as yours. Needs its secret.',
        fresh.some(({ secret }) => secret !== 'present'),
      ],
      encrypt: [
        'Encrypt',
        'People encrypt to it for you. RSA only.',
        fresh.some(({ algorithm }) => !algorithm.startsWith('rsa')),
      ],
    },
  );
  const choosesUsage = fresh.length > 0 && fresh.every(({ sshFingerprint }) => sshFingerprint);
  const hasSecrets = items.some(({ subkey }) => subkey.secret === 'present');
  const name = nameOf(master);
  // The default suits each key, also one that can only encrypt.
  const request = {
    keys: items.map(looseFingerprint),
    master: master.fingerprint,
    usage: usage === 'auth' ? undefined : [usage],
  };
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
      onSubmit={undoable('loose.bind', request, `Bound ${describeKeys(items)} under ${name}`)}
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
      {choosesUsage && usageChoice}
      {master.expired && (
        <Callout tone="warning">The key of {name} has expired, and so will every subkey under it.</Callout>
      )}
      {hasSecrets && !master.unprotected && (
        <p className="muted small">The secret takes the passphrase of {name}.</p>
      )}
    </FormDialog>
  );
}
