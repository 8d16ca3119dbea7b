import { type ReactNode, useState } from 'react';
import type { Master } from '../../shared/tree';
import { call, nameOf, toast, type Work } from '../app';
import { Checkbox, DetailsSection, Fingerprint, FormDialog, UserIdText } from '../design';

export interface CertifyDialogProps {
  master: Master;
  signer: Master;
  /** Ticks this user ID alone, instead of all. */
  userId?: string;
}

export function CertifyDialog({ master, signer, userId }: CertifyDialogProps): ReactNode {
  const live = master.userIds.filter(({ revoked }) => !revoked).map(({ text }) => text);
  const [userIds, setUserIds] = useState(userId === undefined ? live : [userId]);
  const [compared, setCompared] = useState(false);
  const [local, setLocal] = useState(false);

  const certify: Work<void> = async (options) => {
    await call('keys.certify', { fingerprint: master.fingerprint, userIds, local }, options);
    toast(`Certified ${nameOf(master)}`);
  };

  return (
    <FormDialog
      title={`Certify ${nameOf(master)}`}
      description={`You state, as ${nameOf(signer)}, that this key belongs to the person it names.`}
      submitLabel="Certify"
      busyLabel="Certifying"
      canSubmit={compared && userIds.length > 0}
      onSubmit={certify}
    >
      <DetailsSection title="Fingerprint">
        <Fingerprint large value={master.fingerprint} />
        <Checkbox autoFocus isSelected={compared} onChange={setCompared}>
          I compared this fingerprint with the one its owner gave me
        </Checkbox>
      </DetailsSection>
      <DetailsSection title="User IDs">
        {live.map((text) => (
          <Checkbox
            key={text}
            isSelected={userIds.includes(text)}
            onChange={(on) => setUserIds(on ? [...userIds, text] : userIds.filter((other) => other !== text))}
          >
            <UserIdText text={text} />
          </Checkbox>
        ))}
      </DetailsSection>
      <DetailsSection title="Options">
        <Checkbox
          isSelected={local}
          onChange={setLocal}
          description="It counts here, and is left out when you export or publish this key."
        >
          Keep the certification on this computer
        </Checkbox>
      </DetailsSection>
    </FormDialog>
  );
}
