import { type ReactNode, useState } from 'react';
import type { RevocationReason } from '../../shared/api/keys';
import { visible } from '../../shared/text';
import type { Master, Subkey } from '../../shared/tree';
import { call, nameOf, saveAs, useMaster } from '../app';
import { fileName } from '../app/masters';
import { Checkbox, FormDialog, type Option, RadioGroup, TextField, UserIdText } from '../design';
import { CheckList, describeSubkey } from './fields';
import { change, type KeyProps } from './work';

const REASONS: Option<RevocationReason>[] = [
  { value: 'superseded', label: 'Replaced by a new key', description: 'What it signed so far stays good.' },
  { value: 'retired', label: 'No longer used', description: 'What it signed so far stays good.' },
  { value: 'compromised', label: 'Stolen or exposed', description: 'Nothing it ever signed counts.' },
  { value: 'none', label: 'No reason given', description: 'Others treat it as stolen.' },
];

function Explanation(props: {
  value: string;
  onChange: (text: string) => void;
  autoFocus?: boolean;
}): ReactNode {
  return (
    <TextField
      {...props}
      label="Explanation"
      description="Optional. Everyone who gets the key can read it."
    />
  );
}

function useGrounds(initial: RevocationReason): [{ reason: RevocationReason; text: string }, ReactNode] {
  const [reason, setReason] = useState(initial);
  const [text, setText] = useState('');
  const fields = (
    <>
      <RadioGroup label="Reason" options={REASONS} value={reason} onChange={setReason} />
      <Explanation value={text} onChange={setText} />
    </>
  );
  return [{ reason, text }, fields];
}

export function RevokeKeyDialog({
  master,
  properties: { revocableBy, hasSavedRevocation },
}: KeyProps): ReactNode {
  const { fingerprint } = master;
  const [grounds, fields] = useGrounds('retired');
  const [saved, setSaved] = useState(revocableBy === null && hasSavedRevocation);
  const revoker = useMaster(revocableBy === fingerprint ? null : revocableBy);
  const done = `Revoked ${nameOf(master)}`;
  return (
    <FormDialog
      danger
      title={`Revoke the key of ${nameOf(master)}?`}
      description={`${
        revoker
          ? `You act as ${nameOf(revoker)}, its designated revoker.`
          : 'It can still decrypt, but not sign or be encrypted to.'
      } Once the key is published, this cannot be undone.`}
      submitLabel="Revoke key"
      onSubmit={
        saved
          ? change('keys.revokeWithSaved', { fingerprint }, done)
          : change('keys.revoke', { fingerprint, ...grounds }, done)
      }
    >
      {!saved && fields}
      {hasSavedRevocation && (
        <Checkbox
          isSelected={saved}
          isDisabled={revocableBy === null}
          onChange={setSaved}
          description="Needs no passphrase, and gives no reason."
        >
          Use the revocation certificate saved with the key
        </Checkbox>
      )}
    </FormDialog>
  );
}

export function RevocationCertificateDialog({ master }: { master: Master }): ReactNode {
  const [grounds, fields] = useGrounds('none');
  return (
    <FormDialog
      title="Save a revocation certificate"
      description="A file that revokes this key when it is imported, with no passphrase. Nothing is revoked now. Keep it apart from the key."
      submitLabel="Save as…"
      onSubmit={(options) =>
        saveAs('Revocation certificate', fileName([master], 'revocation.asc'), ({ id }) =>
          call('keys.saveRevocation', { fingerprint: master.fingerprint, ...grounds, file: id }, options),
        )
      }
    >
      {fields}
    </FormDialog>
  );
}

export function RevokeSubkeyDialog({ master, subkey }: { master: Master; subkey: Subkey }): ReactNode {
  const [grounds, fields] = useGrounds('superseded');
  const request = { fingerprint: master.fingerprint, subkey: subkey.fingerprint, ...grounds };
  return (
    <FormDialog
      danger
      title="Revoke this subkey?"
      description={`${describeSubkey(subkey)} of ${nameOf(master)}. Once the key is published, this cannot be undone.`}
      submitLabel="Revoke subkey"
      onSubmit={change('keys.revokeSubkey', request, 'Subkey revoked')}
    >
      {fields}
    </FormDialog>
  );
}

/** `user` is a user ID's text, or a photo's number. */
export function RevokeUserDialog({ master, user }: { master: Master; user: string | number }): ReactNode {
  const [text, setText] = useState('');
  const [noun, subject] = typeof user === 'number' ? ['photo', 'this photo'] : ['user ID', visible(user)];
  return (
    <FormDialog
      danger
      title={`Revoke this ${noun}?`}
      description={`You state that ${subject} no longer belongs to your key. The rest of the key stays in use.`}
      submitLabel={`Revoke ${noun}`}
      onSubmit={change(
        'keys.revokeUser',
        { fingerprint: master.fingerprint, user, text },
        `The ${noun} is revoked`,
      )}
    >
      <Explanation autoFocus value={text} onChange={setText} />
    </FormDialog>
  );
}

export function RevokeCertificationDialog({
  master,
  issuer,
  userIds: certified,
}: {
  master: Master;
  issuer: string;
  userIds: string[];
}): ReactNode {
  const [userIds, setUserIds] = useState(certified);
  const [text, setText] = useState('');
  const request = { fingerprint: master.fingerprint, issuer, userIds, text };
  return (
    <FormDialog
      danger
      title={`Revoke your certification of ${nameOf(master)}?`}
      description="You no longer vouch for this key. The key itself is not revoked."
      submitLabel="Revoke certification"
      canSubmit={userIds.length > 0}
      onSubmit={change('keys.revokeCertification', request, 'Certification revoked')}
    >
      <CheckList
        label="User IDs"
        options={certified.map((userId) => ({ value: userId, label: <UserIdText text={userId} /> }))}
        value={userIds}
        onChange={setUserIds}
      />
      <Explanation value={text} onChange={setText} />
    </FormDialog>
  );
}
