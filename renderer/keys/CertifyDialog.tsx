import { type ReactNode, useState } from 'react';
import type { Master } from '../../shared/tree';
import { nameOf, useMaster, useTree } from '../app';
import {
  Checkbox,
  Columns,
  DetailsSection,
  Disclosure,
  Fingerprint,
  FormDialog,
  KeyPicker,
  NumberField,
  type Option,
  Select,
  TextField,
  UserIdText,
} from '../design';
import { CheckList, ExpiryField } from './fields';
import { canEdit, change } from './work';

export interface CertifyDialogProps {
  master: Master;
  signer: Master;
  /** Ticks this user ID alone, instead of all. */
  userId?: string;
}

const LEVELS: Option[] = [
  { value: '0', label: 'No statement' },
  { value: '1', label: 'Not at all', description: 'Such a certification does not count.' },
  { value: '2', label: 'Casually' },
  { value: '3', label: 'Carefully', description: 'With an identity document.' },
];

const AMOUNTS: Option<'none' | 'marginal' | 'full'>[] = [
  { value: 'none', label: 'No' },
  { value: 'marginal', label: 'With marginal trust' },
  { value: 'full', label: 'With full trust' },
];

export function CertifyDialog({ master, signer, userId }: CertifyDialogProps): ReactNode {
  const live = master.userIds.filter(({ revoked }) => !revoked).map(({ text }) => text);
  const [userIds, setUserIds] = useState(userId === undefined ? live : [userId]);
  const [compared, setCompared] = useState(false);
  const [local, setLocal] = useState(false);
  const [issuer, setIssuer] = useState(signer.fingerprint);
  const [level, setLevel] = useState('0');
  const [expire, setExpire] = useState('never');
  const [amount, setAmount] = useState<'none' | 'marginal' | 'full'>('none');
  const [depth, setDepth] = useState(1);
  const [domain, setDomain] = useState('');

  const { fingerprint } = master;
  const canCertify = (other: Master): boolean =>
    canEdit(other) && !other.expired && other.fingerprint !== fingerprint;
  const hasChoice = useTree((tree) =>
    tree.masters.some((other) => canCertify(other) && other.fingerprint !== signer.fingerprint),
  );
  const trust = amount === 'none' ? undefined : { amount, depth, domain: domain.trim() };

  return (
    <FormDialog
      title={`Certify ${nameOf(master)}`}
      description={`You state, as ${nameOf(useMaster(issuer) ?? signer)}, that this key belongs to the person it names.`}
      submitLabel="Certify"
      busyLabel="Certifying"
      canSubmit={compared && userIds.length > 0}
      onSubmit={change(
        'keys.certify',
        { fingerprint, userIds, local, issuer, level: Number(level), expire, trust },
        `Certified ${nameOf(master)}`,
        local ? '' : 'To let others see it, export the key and send it to its owner.',
      )}
    >
      <DetailsSection title="Fingerprint">
        <Fingerprint large value={fingerprint} />
        <Checkbox autoFocus isSelected={compared} onChange={setCompared}>
          I compared this fingerprint with the one its owner gave me
        </Checkbox>
      </DetailsSection>
      <CheckList
        label="User IDs"
        options={live.map((text) => ({ value: text, label: <UserIdText text={text} /> }))}
        value={userIds}
        onChange={setUserIds}
      />
      <Checkbox
        isSelected={local}
        onChange={setLocal}
        description="It counts here, and is left out when you export or publish this key."
      >
        Keep the certification on this computer
      </Checkbox>
      <Disclosure title="Advanced">
        {hasChoice && (
          <KeyPicker label="Certify as" filter={canCertify} value={issuer} onChange={setIssuer} />
        )}
        <Columns>
          <Select label="Identity checked" options={LEVELS} value={level} onChange={setLevel} />
          <ExpiryField value={expire} onChange={setExpire} />
        </Columns>
        <Select
          label="Make it an introducer"
          description="A trust signature: keys that this key certifies then count as valid."
          options={AMOUNTS}
          value={amount}
          onChange={setAmount}
        />
        {trust && (
          <Columns>
            <NumberField
              label="Depth"
              description="Above 1, it may name introducers."
              minValue={1}
              maxValue={255}
              value={depth}
              onChange={setDepth}
            />
            <TextField
              label="Only for the domain"
              description="Empty for all addresses."
              placeholder="example.org"
              value={domain}
              onChange={setDomain}
            />
          </Columns>
        )}
      </Disclosure>
    </FormDialog>
  );
}
