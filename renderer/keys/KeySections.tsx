import { Ban, Pencil, Trash2, X } from 'lucide-react';
import type { ReactNode } from 'react';
import type { KeyProperties, ShownNotation } from '../../shared/api/keys';
import { PREFERENCE_KINDS } from '../../shared/preferences';
import { plural, visible } from '../../shared/text';
import type { Master } from '../../shared/tree';
import { attempt, nameOf, perform, useQuery } from '../app';
import { openBackupDialog } from '../backup/open';
import {
  Badge,
  Button,
  DetailsSection,
  Fact,
  Facts,
  formatDate,
  IconButton,
  KeyLabel,
  MenuButton,
  Row,
} from '../design';
import type { Item } from '../feature';
import { deleteUser, openKeyDialog, openRevokeDialog } from './open';
import { canEdit, type KeyProps, PREFERENCE_TITLES } from './work';
import './keys.css';

const BACKUP_KINDS: Record<string, string> = {
  export: 'Saved to a file',
  paper: 'Put on paper',
  home: 'In a backup of everything',
  declared: 'Marked as backed up',
};

function SmallButton({ run, children }: { run: () => unknown; children: string }): ReactNode {
  return (
    <Button variant="link" size="small" onPress={() => attempt(run)}>
      {children}
    </Button>
  );
}

function Backup({ master, properties: { backup } }: KeyProps): ReactNode {
  const { last, missing } = backup;
  if (!last && missing.length === 0) return null;
  return (
    <DetailsSection
      title="Backup"
      actions={<SmallButton run={() => openBackupDialog(master.fingerprint)}>Back up…</SmallButton>}
    >
      <p className="muted small">
        {last
          ? `${BACKUP_KINDS[last.kind] ?? 'Backed up'} on ${formatDate(last.time)}.`
          : 'The secret key has no backup.'}
        {last && missing.length > 0 && ` That leaves out ${plural(missing.length, 'secret')}.`}
      </p>
    </DetailsSection>
  );
}

function Photos({ master, properties: { photos } }: KeyProps): ReactNode {
  if (photos.length === 0) return null;
  const { fingerprint } = master;
  return (
    <DetailsSection title={photos.length > 1 ? 'Photos' : 'Photo'}>
      <ul className="keys-photos">
        {photos.map(({ number, revoked, jpeg }) => (
          <li key={number}>
            {jpeg ? (
              <img src={`data:image/jpeg;base64,${jpeg}`} alt={`${nameOf(master)}, photo ${number}`} />
            ) : (
              <span className="muted small">Not an image</span>
            )}
            <Row gap={1}>
              {revoked && <Badge tone="danger">Revoked</Badge>}
              <MenuButton
                iconOnly
                size="small"
                label={`Actions for photo ${number}`}
                actions={[
                  canEdit(master) &&
                    !revoked && {
                      label: 'Revoke photo…',
                      icon: Ban,
                      group: 'danger',
                      run: () => openKeyDialog('RevokeUserDialog', fingerprint, { user: number }),
                    },
                  {
                    label: 'Delete photo',
                    icon: Trash2,
                    group: 'danger',
                    run: () => deleteUser(fingerprint, number),
                  },
                ]}
              />
            </Row>
          </li>
        ))}
      </ul>
    </DetailsSection>
  );
}

function Notations({ master, notations }: { master: Master; notations: ShownNotation[] }): ReactNode {
  const distinct = new Map(notations.map((notation) => [`${notation.name}=${notation.value}`, notation]));
  if (distinct.size === 0) return null;
  const remove = (text: string): Promise<unknown> =>
    perform(
      'keys.editNotations',
      { fingerprint: master.fingerprint, remove: [text] },
      { label: 'Removing the notation', success: 'Notation removed' },
    );
  return (
    <DetailsSection title="Notations">
      {[...distinct].map(([text, { name, value, binary, subkey }]) => (
        <Row key={text} align="start">
          <div className="grow small selectable keys-notation">
            <bdi className="muted">{visible(name)}</bdi>
            <bdi className={binary ? 'mono' : undefined}>{visible(value)}</bdi>
          </div>
          {canEdit(master) && !subkey && (
            <IconButton
              size="small"
              icon={X}
              label={`Remove ${visible(name)}`}
              onPress={() => attempt(() => remove(binary ? name : text))}
            />
          )}
        </Row>
      ))}
    </DetailsSection>
  );
}

function Preferences({ master, properties: { preferences, keyserver } }: KeyProps): ReactNode {
  const edit = (): Promise<void> => openKeyDialog('PreferencesDialog', master.fingerprint, {});
  return (
    <DetailsSection
      title="Preferences"
      actions={
        canEdit(master) && (
          <IconButton size="small" icon={Pencil} label="Edit preferences" onPress={() => attempt(edit)} />
        )
      }
    >
      <Facts>
        {PREFERENCE_KINDS.map((kind) => (
          <Fact key={kind} label={PREFERENCE_TITLES[kind]}>
            {preferences[kind].join(', ') || 'None stated'}
          </Fact>
        ))}
        {keyserver && <Fact label="Keyserver">{visible(keyserver)}</Fact>}
      </Facts>
    </DetailsSection>
  );
}

function Revokers({ master, properties: { revokers, revocableBy } }: KeyProps): ReactNode {
  if (revokers.length === 0) return null;
  const canAct = !master.revoked && revokers.some(({ fingerprint }) => fingerprint === revocableBy);
  return (
    <DetailsSection
      title={revokers.length > 1 ? 'Designated revokers' : 'Designated revoker'}
      actions={
        canAct && <SmallButton run={() => openRevokeDialog(master.fingerprint)}>Revoke this key…</SmallButton>
      }
    >
      {revokers.map(({ fingerprint, sensitive }) => (
        <Row key={fingerprint}>
          <KeyLabel fingerprint={fingerprint} />
          {sensitive && <Badge title="Left out of public exports">Private</Badge>}
        </Row>
      ))}
    </DetailsSection>
  );
}

function OwnCertifications({
  master,
  certifications,
}: {
  master: Master;
  certifications: KeyProperties['ownCertifications'];
}): ReactNode {
  if (certifications.length === 0) return null;
  return (
    <DetailsSection title="You vouch for it as">
      {certifications.map((certification) => (
        <Row key={certification.issuer} justify="space-between">
          <KeyLabel compact fingerprint={certification.issuer} />
          <SmallButton
            run={() => openKeyDialog('RevokeCertificationDialog', master.fingerprint, certification)}
          >
            Revoke…
          </SmallButton>
        </Row>
      ))}
    </DetailsSection>
  );
}

function Sections({ item, master }: { item: Item; master: Master }): ReactNode {
  const { value: properties } = useQuery('keys.properties', { fingerprint: master.fingerprint });
  if (!properties) return null;
  const { notations, ownCertifications } = properties;
  if (item.kind === 'subkey')
    return (
      <Notations
        master={master}
        notations={notations.filter(({ subkey }) => subkey === item.subkey.fingerprint)}
      />
    );
  if (item.kind === 'userId') {
    const { text } = item.userId;
    const ofThis = ownCertifications
      .filter(({ userIds }) => userIds.includes(text))
      .map(({ issuer }) => ({ issuer, userIds: [text] }));
    return (
      <>
        <OwnCertifications master={master} certifications={ofThis} />
        <Notations master={master} notations={notations.filter(({ userId }) => userId === text)} />
      </>
    );
  }
  const props = { master, properties };
  return (
    <>
      <OwnCertifications master={master} certifications={ownCertifications} />
      <Backup {...props} />
      <Photos {...props} />
      <Notations master={master} notations={notations.filter(({ subkey }) => subkey === null)} />
      <Revokers {...props} />
      <Preferences {...props} />
    </>
  );
}

export default function KeySections({ item }: { item: Item }): ReactNode {
  const isPartOfKey = item.kind === 'master' || item.kind === 'userId' || item.kind === 'subkey';
  return isPartOfKey && <Sections item={item} master={item.master} />;
}
