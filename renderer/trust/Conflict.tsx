import { TriangleAlert } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import type { Conflict } from '../../shared/api/trust';
import { groupFingerprint, visible } from '../../shared/text';
import { call, nameOf, openDialog, toast, useTree } from '../app';
import { Badge, Button, Callout, formatDate, FormDialog, RadioGroup } from '../design';
import type { Item } from '../feature';
import { useTrust } from './store';

const ALL_GENUINE = 'all';

function ConflictDialog({ address, fingerprints }: Conflict): ReactNode {
  const masters = useTree((tree) => tree.byFingerprint);
  const [genuine, setGenuine] = useState<string | null>(null);
  const options = fingerprints.flatMap((fingerprint) => {
    const master = masters.get(fingerprint);
    if (!master) return [];
    return {
      value: fingerprint,
      label: `${nameOf(master)}, made ${formatDate(master.created)}`,
      description: groupFingerprint(fingerprint),
    };
  });
  return (
    <FormDialog
      title={`Which key belongs to ${visible(address)}?`}
      description="Ask the owner for the fingerprint, in person or by phone. The other keys will be marked bad."
      submitLabel="Mark as genuine"
      canSubmit={genuine !== null}
      onSubmit={async (callOptions) => {
        const good = fingerprints.filter((fingerprint) => genuine === ALL_GENUINE || fingerprint === genuine);
        const bad = fingerprints.filter((fingerprint) => !good.includes(fingerprint));
        if (bad.length > 0)
          await call('trust.setTofuPolicy', { fingerprints: bad, policy: 'bad' }, callOptions);
        await call('trust.setTofuPolicy', { fingerprints: good, policy: 'good' }, callOptions);
        toast('Conflict resolved');
      }}
    >
      <RadioGroup
        aria-label="The genuine key"
        options={[...options, { value: ALL_GENUINE, label: 'All of them are genuine' }]}
        value={genuine}
        onChange={setGenuine}
      />
    </FormDialog>
  );
}

export function resolveConflict(address: string): void {
  const conflict = useTrust.getState().tofu?.conflicts.find((each) => each.address === address);
  if (conflict) void openDialog(<ConflictDialog {...conflict} />);
}

function useConflict(item: Item): Conflict | undefined {
  return useTrust(({ tofu }) =>
    item.kind === 'master'
      ? tofu?.conflicts.find(({ fingerprints }) => fingerprints.includes(item.master.fingerprint))
      : undefined,
  );
}

export function ConflictBadge({ item }: { item: Item }): ReactNode {
  const conflict = useConflict(item);
  return (
    conflict && (
      <Badge tone="danger" icon={TriangleAlert} title={`Another key claims ${visible(conflict.address)}`}>
        Conflict
      </Badge>
    )
  );
}

export function ConflictNotice({ item }: { item: Item }): ReactNode {
  const conflict = useConflict(item);
  if (!conflict) return null;
  return (
    <Callout
      tone="danger"
      title={`${conflict.fingerprints.length} keys claim ${visible(conflict.address)}`}
      actions={
        <Button size="small" onPress={() => resolveConflict(conflict.address)}>
          Resolve…
        </Button>
      }
    >
      The owner may have made a new key, or one of them is forged.
    </Callout>
  );
}
