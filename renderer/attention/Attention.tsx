import {
  ArchiveRestore,
  CalendarClock,
  CircleCheck,
  CopyCheck,
  Ghost,
  LockOpen,
  type LucideIcon,
  ShieldAlert,
  ShieldQuestion,
  TriangleAlert,
} from 'lucide-react';
import type { ReactNode } from 'react';
import type { Concern, ConcernKind } from '../../shared/api/attention';
import { visible } from '../../shared/text';
import { attempt, perform } from '../app';
import { openCopiesDialog } from '../backup/CopiesDialog';
import { openBackupDialog } from '../backup/open';
import { Button, EmptyState, FailureCallout, List, ListRow, Page, Section, UserIdText } from '../design';
import { changePassphrase, openCertifyDialog, openCreateKeyDialog, strengthenSignatures } from '../keys/open';
import { resolveConflict } from '../trust/Conflict';
import { useConcerns } from './store';

interface Remedy {
  section: string;
  icon: LucideIcon;
  label: string;
  run(concern: Concern): unknown;
}

/** In the order of the page. */
const REMEDIES: Record<ConcernKind, Remedy> = {
  conflict: {
    section: 'Conflicts',
    icon: TriangleAlert,
    label: 'Resolve…',
    run: ({ subject }) => resolveConflict(subject),
  },
  expiry: {
    section: 'Expiry',
    icon: CalendarClock,
    label: 'Extend by two years',
    run: ({ fingerprint, onlySubkeys }) =>
      perform(
        'keys.setExpiry',
        { fingerprint, expire: '2y', master: !onlySubkeys, subkeys: onlySubkeys },
        { label: 'Extending the key', success: 'Extended. Send the updated key to the people who use it.' },
      ),
  },
  'own-key-untrusted': {
    section: 'Trust',
    icon: ShieldQuestion,
    label: 'This is my key',
    run: ({ fingerprint }) =>
      perform(
        'trust.setOwnertrust',
        { fingerprints: [fingerprint], level: 'ultimate' },
        { label: 'Saving', success: 'Ownertrust set to ultimate' },
      ),
  },
  unprotected: {
    section: 'Secrets without a passphrase',
    icon: LockOpen,
    label: 'Set a passphrase…',
    run: ({ fingerprint, isLoose }) =>
      isLoose
        ? perform(
            'loose.protect',
            { fingerprint },
            { label: 'Setting the passphrase', success: 'Passphrase set' },
          )
        : changePassphrase(fingerprint),
  },
  'unprotected-copy': {
    section: 'Secrets without a passphrase',
    icon: LockOpen,
    label: 'Review copies…',
    run: ({ copy = '' }) => openCopiesDialog([copy]),
  },
  'other-copy': {
    section: 'Two copies of a secret',
    icon: CopyCheck,
    label: 'Compare copies…',
    run: ({ copy = '' }) => openCopiesDialog([copy]),
  },
  'not-backed-up': {
    section: 'Backups',
    icon: ArchiveRestore,
    label: 'Back up…',
    run: ({ fingerprint }) => openBackupDialog(fingerprint),
  },
  'weak-master': {
    section: 'Weak cryptography',
    icon: ShieldAlert,
    label: 'Create a new key…',
    run: () => openCreateKeyDialog(),
  },
  'weak-subkey': {
    section: 'Weak cryptography',
    icon: ShieldAlert,
    label: 'Add a modern subkey',
    run: ({ fingerprint, usage = [] }) =>
      perform(
        'keys.addSubkey',
        { fingerprint, usage, algorithm: 'ed25519', expire: 'never' },
        { label: 'Adding a subkey', success: 'Subkey added. Send the updated key to the people who use it.' },
      ),
  },
  sha1: {
    section: 'Weak cryptography',
    icon: ShieldAlert,
    label: 'Renew signatures',
    run: ({ fingerprint }) => strengthenSignatures(fingerprint),
  },
  'ghost-candidate': {
    section: 'Ghosts with a candidate',
    icon: Ghost,
    label: 'Certify…',
    run: ({ fingerprint, userId }) => openCertifyDialog(fingerprint, userId),
  },
};

const SECTIONS = [...new Set(Object.values(REMEDIES).map(({ section }) => section))];

const STAKES: Record<string, string> = {
  [REMEDIES.expiry.section]:
    'No one can encrypt to an expired key. You can extend it before or after that day.',
  [REMEDIES.unprotected.section]: 'Whoever can read your files, or a backup of them, can use these keys.',
  [REMEDIES['other-copy'].section]: 'An import or a restore brought a copy that differs from the one in use.',
  [REMEDIES['not-backed-up'].section]:
    'A lost secret key cannot be recovered, nor can anything encrypted to it.',
};

function ConcernRow({ concern }: { concern: Concern }): ReactNode {
  const { icon, label, run } = REMEDIES[concern.kind];
  return (
    <ListRow
      icon={icon}
      tone={concern.urgent ? 'danger' : 'warning'}
      title={<UserIdText text={concern.subject} />}
      description={visible(concern.problem)}
      actions={
        <Button
          aria-label={`${label.replace('…', '')}: ${visible(concern.subject)}`}
          onPress={() => attempt(() => run(concern))}
        >
          {label}
        </Button>
      }
    />
  );
}

export default function Attention(): ReactNode {
  const { concerns, failure } = useConcerns();
  return (
    <Page title="Needs attention" fill={concerns?.length === 0}>
      <FailureCallout failure={failure} />
      {concerns?.length === 0 && (
        <EmptyState icon={CircleCheck} title="Nothing needs attention">
          Your keys show up here when they are about to expire, lack a passphrase or a backup, or use weak
          cryptography.
        </EmptyState>
      )}
      {SECTIONS.map((section) => {
        const listed = concerns?.filter(({ kind }) => REMEDIES[kind].section === section) ?? [];
        if (listed.length === 0) return null;
        return (
          <Section key={section} title={section} description={STAKES[section]}>
            <List aria-label={section}>
              {listed.map((concern) => (
                <ConcernRow
                  key={`${concern.fingerprint} ${concern.subject} ${concern.problem} ${concern.copy}`}
                  concern={concern}
                />
              ))}
            </List>
          </Section>
        );
      })}
    </Page>
  );
}
