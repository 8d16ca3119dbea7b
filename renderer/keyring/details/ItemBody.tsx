import type { ReactNode } from 'react';
import type { KeyDetails } from '../../../shared/api/keyring';
import { visible } from '../../../shared/text';
import type { Master } from '../../../shared/tree';
import { useQuery } from '../../app/hooks';
import { childrenOf, itemId, masterChildren, nearestUserId } from '../../app/items';
import { useTree } from '../../app/tree';
import { Callout, DetailsSection, Fact, FailureCallout, formatDate, KeyLabel } from '../../design';
import { LINK_MEANINGS } from '../../design/KeyBadges';
import type {
  GhostItem,
  Item,
  LooseItem,
  MasterItem,
  OrphansItem,
  SubkeyItem,
  UserIdItem,
} from '../../feature';
import { Slot } from '../../frame/Slot';
import { Certifications } from './Certifications';
import { Chain } from './Chain';
import { ChildList } from './ChildList';
import { capitalise, KeyFacts } from './KeyFacts';
import { KeyLink } from './KeyLink';

function Revocation({ created, reason, text }: NonNullable<KeyDetails['revocation']>): ReactNode {
  return (
    <Callout tone="danger" title={`Revoked on ${formatDate(created)}`}>
      {[capitalise(reason), text].filter(Boolean).map(visible).join('\n')}
    </Callout>
  );
}

function Strays({ sentences }: { sentences: string[] }): ReactNode {
  return (
    <Callout tone="warning" title="Signatures that do not count">
      {[...sentences, 'Refresh the key, or ask its owner for a new copy.'].join('\n')}
    </Callout>
  );
}

function Owner({ title, master }: { title: string; master: Master }): ReactNode {
  return (
    <DetailsSection title={title}>
      <KeyLink to={itemId.master(master.fingerprint)}>
        <KeyLabel fingerprint={master.fingerprint} />
      </KeyLink>
    </DetailsSection>
  );
}

function MasterBody({ item }: { item: MasterItem }): ReactNode {
  const { master } = item;
  const { fingerprint } = master;
  const isWorking = useTree((tree) => tree.workingKey === fingerprint);
  const { value: details, failure } = useQuery('keyring.details', { fingerprint });
  const nearest = nearestUserId(master);
  const children = masterChildren(master);
  return (
    <>
      {details?.revocation && <Revocation {...details.revocation} />}
      {master.straySignatures && <Strays sentences={master.straySignatures} />}
      <KeyFacts of={master} version={master.version} />
      {nearest && !isWorking && (
        <DetailsSection title="Signature chain">
          <Chain master={master} userId={nearest} />
        </DetailsSection>
      )}
      {master.userIds.length > 1 && (
        <ChildList title="User IDs" items={children.slice(0, master.userIds.length)} />
      )}
      <ChildList title="Subkeys" items={children.slice(master.userIds.length)} />
      <Slot point="Details" props={{ item }} />
      <FailureCallout failure={failure} />
      {details && <Certifications userIds={details.userIds} />}
      {details?.revocationCertificate && (
        <DetailsSection title="Revocation certificate">
          <p className="muted small selectable">Kept in {visible(details.revocationCertificate)}</p>
        </DetailsSection>
      )}
    </>
  );
}

function UserIdBody({ item: { master, userId } }: { item: UserIdItem }): ReactNode {
  const { value: details, failure } = useQuery('keyring.details', { fingerprint: master.fingerprint });
  return (
    <>
      <Owner title="User ID of" master={master} />
      <DetailsSection title="Signature chain">
        <Chain master={master} userId={userId} />
      </DetailsSection>
      <FailureCallout failure={failure} />
      {details && <Certifications userIds={details.userIds.filter(({ text }) => text === userId.text)} />}
    </>
  );
}

function SubkeyBody({ item }: { item: SubkeyItem | LooseItem }): ReactNode {
  const { subkey, master } = item;
  return (
    <>
      <KeyFacts
        of={subkey}
        isLoose={item.kind === 'loose'}
        masterExpires={item.kind === 'subkey' ? item.master.expires : null}
      >
        <Fact label="Link">{LINK_MEANINGS[subkey.link]}</Fact>
        {subkey.sshFingerprint && (
          <Fact label="SSH">
            <span className="mono">{subkey.sshFingerprint}</span>
          </Fact>
        )}
      </KeyFacts>
      {master && <Owner title={item.kind === 'loose' ? 'Filed under' : 'Subkey of'} master={master} />}
    </>
  );
}

const ABOUT = {
  ghost:
    'A ghost is a user ID with no key. Its keys move to a master with exactly this user ID once your working key has certified it.',
  orphans: 'Keys under no known master. Drag one onto a key or a ghost to file it there.',
};

function HolderBody({ item }: { item: GhostItem | OrphansItem }): ReactNode {
  const orphans = useTree((tree) => tree.orphans);
  return (
    <>
      <p className="muted">{ABOUT[item.kind]}</p>
      <ChildList title="Keys" items={childrenOf(item, orphans)} />
    </>
  );
}

export function ItemBody({ item }: { item: Item }): ReactNode {
  const key = item.kind === 'master' ? item.master : 'subkey' in item && item.subkey;
  return (
    <>
      <Slot point="DetailsNotice" props={{ item }} />
      {key && key.flaw && (
        <Callout tone="danger" title="This key cannot be used">
          {key.flaw} Check this computer's clock, or ask the owner for a sound copy.
        </Callout>
      )}
      {key && key.weakness && <Callout tone="warning">{capitalise(key.weakness)}</Callout>}
      {item.kind === 'master' && <MasterBody item={item} />}
      {item.kind === 'userId' && <UserIdBody item={item} />}
      {'subkey' in item && <SubkeyBody item={item} />}
      {(item.kind === 'ghost' || item.kind === 'orphans') && <HolderBody item={item} />}
      {item.kind !== 'master' && <Slot point="Details" props={{ item }} />}
    </>
  );
}
