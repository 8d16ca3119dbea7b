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
import type { Readers } from '../../shared/api/files';
import {
  describeCoverage,
  isValid,
  type MessageReport,
  type SignatureVerdict,
  STATUS_TITLES,
} from '../../shared/messages';
import { groupFingerprint, splitUserId, visible } from '../../shared/text';
import { itemId, reveal } from '../app';
import { Button, formatDateTime, NestBadge, Row, type Tone, UserIdText, ValidityBadge } from '../design';
import { describeReaders } from './readers';
import './files.css';

const MOST_WARNINGS = 8;

/** Green is kept for a good signature by a valid key. */
function toneOf({ status, signer }: SignatureVerdict): Tone {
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

function Signature({
  verdict,
  isUnprotected,
}: {
  verdict: SignatureVerdict;
  isUnprotected: boolean;
}): ReactNode {
  const { status, signer, issuer, created, remarks } = verdict;
  // A key's standing would lend its colour to a signature that the key may not have made,
  const isOnlyClaimed = status === 'bad' || status === 'unverifiable';
  // or to content that the signature does not vouch for.
  const isColourless = isUnprotected || status === 'repaired' || status === 'partly-signed';
  const tone = toneOf(verdict);
  return (
    <Line icon={iconOf(verdict)} tone={isUnprotected && tone === 'success' ? 'neutral' : tone}>
      <Row wrap className="report-signer">
        <strong>{STATUS_TITLES[status]}</strong>
        {signer && isOnlyClaimed ? (
          <span className="muted">It claims to be from {visible(signer.userId)}.</span>
        ) : signer && isColourless ? (
          <span className="muted">
            The signer is {visible(signer.userId)} (validity: {signer.validity}).
          </span>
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

function Warnings({ warnings }: { warnings: string[] }): ReactNode {
  return (
    <>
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
    </>
  );
}

function Findings({ report }: { report: MessageReport }): ReactNode {
  const { encryption, signatures } = report;
  return (
    <>
      {signatures.map((verdict, index) => (
        <Signature key={index} verdict={verdict} isUnprotected={encryption?.integrityProtected === false} />
      ))}
      {signatures.length === 0 && (
        <Line icon={CircleDashed}>
          <strong>{report.skippedSignatures > 0 ? 'No signature that can be checked.' : 'Unsigned.'}</strong>{' '}
          <span className="muted">Nothing shows who made it.</span>
        </Line>
      )}
      {encryption && (
        <Line icon={Lock}>
          <span className="muted">
            Was encrypted to {readersOf(encryption)}, with {encryption.cipher}.
          </span>
        </Line>
      )}
    </>
  );
}

export interface ReportProps {
  /** Of a message that was opened. */
  report?: MessageReport;
  /** Of a message that was written. */
  readers?: Readers;
  warnings?: string[];
}

/** Who signed a message, whom it is for, and what is wrong with it. */
export function Report({ report, readers, warnings = [] }: ReportProps): ReactNode {
  return (
    <ul className="report" aria-label="Result">
      {report && <Findings report={report} />}
      {readers && <Line icon={Lock}>{describeReaders(readers)}</Line>}
      <Warnings
        warnings={report ? [...describeCoverage(report), ...report.warnings, ...warnings] : warnings}
      />
    </ul>
  );
}
