import { Copy, RotateCw } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import type { Diagnosis, Finding } from '../../shared/api/doctor';
import { diagnosisLines } from '../../shared/diagnosis';
import { plural } from '../../shared/text';
import { attempt, copyText, useCloseDialog, useQuery } from '../app';
import { Badge, Button, Dialog, FailureCallout, List, ListRow, ProgressBar, TONE_ICONS } from '../design';

const LOOKS = {
  ok: { tone: 'success', label: 'Works' },
  limited: { tone: 'warning', label: 'Limited' },
  failed: { tone: 'danger', label: 'Failed' },
} as const;

function summaryOf({ findings }: Diagnosis): string {
  const failures = findings.filter(({ status }) => status === 'failed').length;
  const outcome = failures > 0 ? `${plural(failures, 'check')} failed.` : 'No check failed.';
  return `${outcome} The report holds no names, keys or paths, so it can go into a bug report.`;
}

function FindingRow({ finding: { status, title, detail, remedy } }: { finding: Finding }): ReactNode {
  const { tone, label } = LOOKS[status];
  return (
    <ListRow
      icon={TONE_ICONS[tone]}
      tone={tone}
      title={title}
      description={remedy ? `${detail} ${remedy}` : detail}
      actions={<Badge tone={tone}>{label}</Badge>}
    />
  );
}

function Examination({ onRepeat }: { onRepeat(): void }): ReactNode {
  const close = useCloseDialog();
  const { value: diagnosis, failure } = useQuery('doctor.examine', {}, []);
  const copy = (): void =>
    attempt(() => diagnosis && copyText(diagnosisLines(diagnosis).join('\n'), 'Report'));
  return (
    <Dialog
      title="Check this installation"
      size="large"
      description={diagnosis && summaryOf(diagnosis)}
      footer={
        <>
          <div className="dialog-secondary">
            <Button icon={RotateCw} isDisabled={!diagnosis && !failure} onPress={onRepeat}>
              Check again
            </Button>
          </div>
          <Button icon={Copy} isDisabled={!diagnosis} onPress={copy}>
            Copy report
          </Button>
          <Button autoFocus variant="primary" onPress={close}>
            Close
          </Button>
        </>
      }
    >
      <FailureCallout failure={failure} />
      {!diagnosis && !failure && <ProgressBar label="Trying every algorithm" value={null} />}
      {diagnosis && (
        <List aria-label="Checks">
          {diagnosis.findings.map((finding) => (
            <FindingRow key={finding.id} finding={finding} />
          ))}
        </List>
      )}
    </Dialog>
  );
}

export default function DoctorDialog(): ReactNode {
  const [round, setRound] = useState(0);
  return <Examination key={round} onRepeat={() => setRound(round + 1)} />;
}
