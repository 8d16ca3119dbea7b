import {
  BadgeAlert,
  BadgeCheck,
  BadgeHelp,
  BadgeX,
  CircleDashed,
  Lock,
  type LucideIcon,
  TriangleAlert,
} from 'lucide-react';
import type { ReactNode } from 'react';
import { isValid, type MessageReport, type SignatureVerdict, STATUS_TITLES } from '../../shared/messages';
import { groupFingerprint, splitUserId, visible } from '../../shared/text';
import { itemId, reveal } from '../app';
import { Button, formatDateTime, NestBadge, Row, type Tone, UserIdText, ValidityBadge } from '../design';
import './files.css';

const MOST_WARNINGS = 8;

/** Green is kept for a good signature by a valid key. */
export function toneOf({ status, signer }: SignatureVerdict): Tone {
  if (status === 'bad' || status === 'revoked-key') return 'danger';
  return status === 'good' && signer && isValid(signer.validity) ? 'success' : 'warning';
}

function iconOf({ status }: SignatureVerdict): LucideIcon {
  return { good: BadgeCheck, bad: BadgeX, 'unknown-signer': BadgeHelp }[status as string] ?? BadgeAlert;
}

function Line({
  icon: Icon,
  tone = 'neutral',
  children,
}: {
  icon: LucideIcon;
  tone?: Tone;
  children: ReactNode;
}): ReactNode {
  return (
    <li className={`report-line tone-${tone}`}>
      <Icon aria-hidden />
      <div className="grow selectable">{children}</div>
    </li>
  );
}

function Signature({ verdict }: { verdict: SignatureVerdict }): ReactNode {
  const { status, signer, issuer, created, remarks } = verdict;
  // A key's standing would lend its colour to a signature that the key may not have made.
  const isOnlyClaimed = status === 'bad' || status === 'unverifiable';
  return (
    <Line icon={iconOf(verdict)} tone={toneOf(verdict)}>
      <Row wrap className="report-signer">
        <strong>{STATUS_TITLES[status]}</strong>
        {signer && isOnlyClaimed ? (
          <span className="muted">It claims to be from {visible(signer.userId)}.</span>
        ) : signer ? (
          <>
            <Button variant="link" onPress={() => void reveal(itemId.master(signer.fingerprint))}>
              <UserIdText text={signer.userId} />
            </Button>
            <ValidityBadge validity={signer.validity} />
            <NestBadge level={signer.nestLevel} />
          </>
        ) : (
          <span className="mono small">{groupFingerprint(issuer ?? '')}</span>
        )}
      </Row>
      <p className="muted small">
        {[`Dated ${formatDateTime(created)}.`, ...remarks.map(visible)].join(' ')}
      </p>
    </Line>
  );
}

function readersOf({ recipients, passphrase }: NonNullable<MessageReport['encryption']>): string {
  const names = recipients.map(({ keyId, userId }) => {
    if (userId === null) return keyId === null ? 'a hidden recipient' : `the unknown key ${keyId}`;
    return visible(splitUserId(userId).name || userId);
  });
  return new Intl.ListFormat('en-GB').format(passphrase ? [...names, 'a passphrase'] : names);
}

/** Who signed a message, whom it was for, and what is wrong with it. */
export function Report({
  report: { encryption, signatures, warnings },
}: {
  report: MessageReport;
}): ReactNode {
  return (
    <ul className="report" aria-label="Result">
      {signatures.map((verdict, index) => (
        <Signature key={index} verdict={verdict} />
      ))}
      {signatures.length === 0 && (
        <Line icon={CircleDashed}>
          <strong>Unsigned.</strong> <span className="muted">Nothing shows who made it.</span>
        </Line>
      )}
      {encryption && (
        <Line icon={Lock}>
          <span className="muted">
            Was encrypted to {readersOf(encryption)}, with {encryption.cipher}.
          </span>
        </Line>
      )}
      {warnings.slice(0, MOST_WARNINGS).map((warning, index) => (
        <Line key={index} icon={TriangleAlert} tone="warning">
          {visible(warning)}
        </Line>
      ))}
      {warnings.length > MOST_WARNINGS && (
        <Line icon={TriangleAlert} tone="warning">
          {warnings.length - MOST_WARNINGS} more warnings.
        </Line>
      )}
    </ul>
  );
}
