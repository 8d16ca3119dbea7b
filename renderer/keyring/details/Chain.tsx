import { ChevronDown, X } from 'lucide-react';
import type { ReactNode } from 'react';
import type { ChainStep } from '../../../shared/api/keyring';
import { visible } from '../../../shared/text';
import type { Master, UserId } from '../../../shared/tree';
import { useQuery } from '../../app/hooks';
import { itemId } from '../../app/items';
import { useTree } from '../../app/tree';
import { classes, FailureCallout, formatDate, KeyLabel, NestBadge } from '../../design';
import { KeyLink } from './KeyLink';

/** The heights of a node with its edge, and of the sentence, to keep the pane still while loading. */
const STEP_HEIGHT = 52;
const SUMMARY_HEIGHT = 22;

interface NodeProps {
  fingerprint: string;
  userId?: string;
  /** undefined for the working key, where the chain starts. */
  level?: number | null;
  /** The words on the arrow that leads here. */
  edge?: string;
  isBroken?: boolean;
}

function Node({ fingerprint, userId, level, edge, isBroken }: NodeProps): ReactNode {
  return (
    <li>
      {edge && (
        <p className={classes('chain-edge', isBroken && 'chain-broken')}>
          {isBroken ? <X aria-hidden /> : <ChevronDown aria-hidden />}
          {edge}
        </p>
      )}
      <KeyLink to={itemId.master(fingerprint)}>
        <KeyLabel compact fingerprint={fingerprint} userId={userId} />
        {level === undefined ? <span className="muted small">Working key</span> : <NestBadge level={level} />}
      </KeyLink>
    </li>
  );
}

function nodesOf(chain: ChainStep[]): NodeProps[] {
  return chain.map(({ fingerprint, userId, certified }, index) => ({
    fingerprint,
    userId,
    level: index === 0 ? undefined : index - 1,
    edge: certified === null ? undefined : `certified on ${formatDate(certified)}`,
  }));
}

/** The signatures that lead from the working key to a user ID, or what is missing. */
export function Chain({ master, userId }: { master: Master; userId: UserId }): ReactNode {
  const { fingerprint } = master;
  const workingKey = useTree((tree) => tree.workingKey);
  const { value: reason, failure } = useQuery('keyring.nestReason', { fingerprint, userId: userId.text });
  if (failure) return <FailureCallout failure={failure} />;
  if (!reason)
    return <div style={{ height: ((userId.nestLevel ?? 0) + 1.5) * STEP_HEIGHT + SUMMARY_HEIGHT }} />;

  const nodes = nodesOf(reason.chain);
  if (nodes.length === 0 && workingKey !== null && workingKey !== fingerprint) {
    const end = { fingerprint, userId: userId.text, level: null, edge: 'no path', isBroken: true };
    nodes.push({ fingerprint: workingKey }, end);
  }
  return (
    <div className="chain">
      {nodes.length > 0 && (
        <ol aria-label="Signature chain">
          {nodes.map((node) => (
            <Node key={node.fingerprint} {...node} />
          ))}
        </ol>
      )}
      <p className="muted small selectable">{visible(reason.summary)}</p>
    </div>
  );
}
