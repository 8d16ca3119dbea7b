import { type ReactNode, useState } from 'react';
import type { Certification, KeyDetails } from '../../../shared/api/keyring';
import { plural, visible } from '../../../shared/text';
import { isOwn } from '../../../shared/tree';
import { identityOf, itemId, nearestUserId } from '../../app/items';
import { useMaster, useTree } from '../../app/tree';
import { Avatar, Badge, Button, DetailsSection, formatDate } from '../../design';
import { KeyLink } from './KeyLink';

const FIRST_SHOWN = 5;
const MORE_SHOWN = 100;

const CARE = ['', 'not checked', 'checked casually', 'checked carefully'];

/** One for each issuer: those that count first, then by the issuer's nest level, then the newest. */
function useRanked(certifications: Certification[]): Certification[] {
  const { byFingerprint, workingKey } = useTree();
  const distance = ({ issuer, ignoredBecause }: Certification): number => {
    const master = byFingerprint.get(issuer);
    const level = issuer === workingKey ? -1 : master && nearestUserId(master)?.nestLevel;
    return (ignoredBecause === null ? 0 : 1000) + (level ?? 100);
  };
  const sorted = certifications.toSorted(
    (one, other) => distance(one) - distance(other) || Date.parse(other.created) - Date.parse(one.created),
  );
  const seen = new Set<string>();
  return sorted.filter(({ issuer }) => !seen.has(issuer) && seen.add(issuer));
}

function Line({
  issuer,
  issuerName,
  created,
  expires,
  local,
  level,
  ignoredBecause,
}: Certification): ReactNode {
  const { name } = identityOf(issuerName);
  const master = useMaster(issuer);
  const look = master && isOwn(master) ? 'own' : 'plain';
  const facts = [formatDate(created), CARE[level], expires && `until ${formatDate(expires)}`];
  return (
    <li>
      <KeyLink to={itemId.master(issuer)}>
        <Avatar size="small" name={name} look={ignoredBecause === null ? look : 'dashed'} />
        <span className="key-label-lines">
          <bdi className="truncate">{name}</bdi>{' '}
          <span className="muted small">{facts.filter(Boolean).join(' · ')}</span>{' '}
          {ignoredBecause !== null && (
            <span className="small ignored">Does not count: {visible(ignoredBecause)}</span>
          )}
        </span>
        {local && <Badge title="Stays on this computer">Local</Badge>}
      </KeyLink>
    </li>
  );
}

/** Who certified these user IDs. */
export function Certifications({ userIds }: Pick<KeyDetails, 'userIds'>): ReactNode {
  const [limit, setLimit] = useState(FIRST_SHOWN);
  const ranked = useRanked(userIds.flatMap(({ certifications }) => certifications));
  const unknown = userIds.reduce((sum, { unknownIssuers }) => sum + unknownIssuers, 0);
  return (
    <DetailsSection
      title={ranked.length > 0 ? `Certified by ${plural(ranked.length, 'key')}` : 'Certifications'}
    >
      {ranked.length > 0 && (
        <ul className="link-list">
          {ranked.slice(0, limit).map((certification) => (
            <Line key={certification.issuer} {...certification} />
          ))}
        </ul>
      )}
      {ranked.length > limit && (
        <Button variant="link" size="small" onPress={() => setLimit(limit + MORE_SHOWN)}>
          Show {Math.min(MORE_SHOWN, ranked.length - limit)} more
        </Button>
      )}
      {ranked.length === 0 && <p className="muted small">None from a key in this keyring.</p>}
      {unknown > 0 && (
        <p className="muted small">{plural(unknown, 'signature')} from keys that you do not have.</p>
      )}
    </DetailsSection>
  );
}
