import type { ReactNode } from 'react';
import type { FoundKey } from '../../shared/api/network';
import { groupFingerprint, visible } from '../../shared/text';
import {
  Badge,
  Checkbox,
  formatDate,
  LifeBadge,
  NestBadge,
  Row,
  Stack,
  UserIdText,
  ValidityBadge,
} from '../design';
import { describeOrigin } from './describe';
import './network.css';

const MOST_USER_IDS = 8;
const STATUSES = { new: 'New', updated: 'Updates your copy', unchanged: 'You have it' };

interface FoundKeyRowProps {
  found: FoundKey;
  isChosen: boolean;
  onChange(isChosen: boolean): void;
}

export function FoundKeyRow({ found, isChosen, onChange }: FoundKeyRowProps): ReactNode {
  const { fingerprint, userIds, status, changes, weakness } = found;
  const facts = [
    found.algorithm,
    `created ${formatDate(found.created)}`,
    describeOrigin(found.origin),
    ...changes,
  ];
  return (
    <li className="list-row found-key">
      <Checkbox
        aria-label={`${visible(userIds[0]?.text ?? 'Key')}, ${fingerprint}`}
        isSelected={isChosen}
        onChange={onChange}
      />
      <Stack gap={1} className="grow">
        {userIds.slice(0, MOST_USER_IDS).map(({ text, nestLevel, validity, revoked }) => (
          <Row key={text}>
            <UserIdText text={text} />
            <NestBadge level={nestLevel} />
            {validity !== 'unknown' && <ValidityBadge validity={validity} />}
            {!found.revoked && <LifeBadge of={{ revoked }} />}
          </Row>
        ))}
        {userIds.length > MOST_USER_IDS && (
          <span className="muted small">And {userIds.length - MOST_USER_IDS} more user IDs</span>
        )}
        <span className="mono selectable found-fingerprint">{groupFingerprint(fingerprint)}</span>
        <span className="muted small">{facts.join(' · ')}</span>
      </Stack>
      {weakness && (
        <Badge tone="warning" title={weakness}>
          Weak
        </Badge>
      )}
      <LifeBadge of={found} />
      <Badge tone={status === 'unchanged' ? 'neutral' : 'success'}>{STATUSES[status]}</Badge>
    </li>
  );
}
