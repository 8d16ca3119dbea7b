import { LockOpen } from 'lucide-react';
import type { ReactNode } from 'react';
import type { Ghost } from '../../shared/tree';
import { attempt, branchOf, itemId, masterItem, nameOf, perform, useMaster } from '../app';
import { actionsFor } from '../app/registry';
import { ActionButton, Button, Callout, KeyLabel, Stack } from '../design';
import type { Item } from '../feature';
import { protect } from './actions';
import { isMovable, type KeyItem } from './keys';
import { judge, moveTo } from './moving';
import './loose.css';

function Candidate({ ghost, fingerprint }: { ghost: Ghost; fingerprint: string }): ReactNode {
  const master = useMaster(fingerprint);
  const userId = master?.userIds.find(({ text }) => text === ghost.userId);
  if (!master || !userId) return null;
  const certify = actionsFor([
    { kind: 'userId', id: itemId.userId(fingerprint, userId.text), master, userId },
  ]).find(({ label }) => label.startsWith('Certify'));
  const isCertified = userId.nestLevel === 0;
  const hop = (): unknown => perform('loose.allowHop', { userId: ghost.userId }, { label: 'Moving' });
  return (
    <Callout
      title="A key has this user ID"
      actions={
        isCertified ? (
          <Button size="small" onPress={hop}>
            Allow the hop
          </Button>
        ) : (
          certify && <ActionButton size="small" action={certify} />
        )
      }
    >
      <Stack gap={2}>
        <KeyLabel fingerprint={fingerprint} userId={ghost.userId} />
        {isCertified
          ? 'You have certified it. The keys stay because you undid the hop, or because you certified a second such key.'
          : 'Anyone can make a key with any name. Check its fingerprint with its owner and certify it, and the keys here hop to it.'}
      </Stack>
    </Callout>
  );
}

function Claimant({ item, fingerprint }: { item: KeyItem; fingerprint: string }): ReactNode {
  const master = useMaster(fingerprint);
  const verdict = master && judge([item], masterItem(master));
  return (
    <Stack gap={1} className="loose-claimant">
      <KeyLabel fingerprint={fingerprint} />
      {verdict && 'label' in verdict && (
        <Button size="small" onPress={() => attempt(() => moveTo([item], masterItem(master)))}>
          Merge into {nameOf(master)}
        </Button>
      )}
    </Stack>
  );
}

function KeyNotices({ item }: { item: KeyItem }): ReactNode {
  const { subkey, master } = item;
  const claimants = subkey.loose?.claimedBy ?? [];
  const bind = (): void => attempt(() => moveTo([item], branchOf(item)));
  return (
    <>
      {subkey.unprotected && (
        <Callout
          tone="warning"
          icon={LockOpen}
          title="No passphrase"
          actions={
            <Button size="small" onPress={() => void protect(item)}>
              Protect…
            </Button>
          }
        >
          Anyone who can read your keyring can use this key.
        </Callout>
      )}
      {claimants.length > 0 && (
        <Callout
          title={
            claimants.length > 1 ? `${claimants.length} masters claim this key` : 'A master claims this key'
          }
        >
          <Stack>
            Anyone can bind a public key, so this one stays loose until you choose.
            {claimants.map((fingerprint) => (
              <Claimant key={fingerprint} item={item} fingerprint={fingerprint} />
            ))}
          </Stack>
        </Callout>
      )}
      {item.kind === 'subkey' && (
        <Callout
          title="Merged with a loose key"
          actions={
            master?.secret === 'present' && (
              <Button size="small" onPress={bind}>
                Keep it with my key…
              </Button>
            )
          }
        >
          {subkey.secret === 'present'
            ? 'Its secret is kept apart: it is not exported with this master, and does not sign for it.'
            : 'You imported the same key by itself. Move it to make it loose again.'}
        </Callout>
      )}
    </>
  );
}

export function Notices({ item }: { item: Item }): ReactNode {
  if (isMovable(item)) return <KeyNotices item={item} />;
  if (item.kind !== 'ghost') return null;
  return item.ghost.candidates.map((fingerprint) => (
    <Candidate key={fingerprint} ghost={item.ghost} fingerprint={fingerprint} />
  ));
}
