import { type ReactNode, useState } from 'react';
import type { Subkey, Usage } from '../../shared/tree';
import { visible } from '../../shared/text';
import { Checkbox, type Option, Select, shortFingerprint, Stack, TextField } from '../design';

export function algorithmOptions(v6: boolean): Option[] {
  return [
    { value: 'ed25519', label: 'Ed25519', description: 'Recommended. Encrypts with Cv25519.' },
    { value: 'rsa3072', label: 'RSA 3072', description: 'For software that reads nothing newer.' },
    { value: 'rsa4096', label: 'RSA 4096' },
    { value: 'rsa2048', label: 'RSA 2048' },
    ...(v6 ? [{ value: 'ed448', label: 'Ed448' }] : []),
    ...[256, 384, 521].map((bits) => ({ value: `nistp${bits}`, label: `NIST P-${bits}` })),
    ...[256, 384, 512].map((bits) => ({ value: `brainpoolP${bits}r1`, label: `Brainpool P-${bits}` })),
  ];
}

/** The Edwards curves only sign; a subkey that encrypts uses their counterparts. */
export function subkeyAlgorithmOptions(v6: boolean, usage: Usage): Option[] {
  return algorithmOptions(v6).map((option) =>
    option.value.startsWith('ed')
      ? {
          value: option.value,
          label: usage === 'encrypt' ? option.label.replace('Ed', 'Cv') : option.label,
          description: option.description && 'Recommended.',
        }
      : option,
  );
}

export const USAGE_OPTIONS: Option<Usage>[] = [
  { value: 'encrypt', label: 'Encrypt', description: 'Receives encrypted files and mail.' },
  { value: 'sign', label: 'Sign', description: 'Signs files, mail and commits.' },
  { value: 'auth', label: 'Authenticate', description: 'Logs in over SSH.' },
];

const SPANS: Option[] = [
  { value: '1y', label: 'In 1 year' },
  { value: '2y', label: 'In 2 years' },
  { value: '5y', label: 'In 5 years' },
];

interface ExpiryFieldProps {
  /** "2y", a date as far as it is typed, or "never". */
  value: string;
  onChange: (value: string) => void;
  description?: string;
  neverLabel?: string;
  autoFocus?: boolean;
}

export function ExpiryField({
  value,
  onChange,
  neverLabel = 'Never',
  ...select
}: ExpiryFieldProps): ReactNode {
  const [isDate, setIsDate] = useState(false);
  const choose = (choice: string): void => {
    setIsDate(choice === 'date');
    onChange(choice === 'date' ? new Date(Date.now() + 365 * 86_400_000).toISOString().slice(0, 10) : choice);
  };
  return (
    <Stack gap={2}>
      <Select
        {...select}
        label="Expires"
        options={[...SPANS, { value: 'date', label: 'On a date' }, { value: 'never', label: neverLabel }]}
        value={isDate ? 'date' : value}
        onChange={choose}
      />
      {isDate && (
        <TextField aria-label="Expiry date" placeholder="YYYY-MM-DD" value={value} onChange={onChange} />
      )}
    </Stack>
  );
}

export interface UserIdInput {
  /** Empty while nothing is typed. */
  userId: string;
  /** Shows what is wrong, if anything is. */
  check(): boolean;
  fields: ReactNode;
}

export function useUserIdInput(initialName = ''): UserIdInput {
  const [name, setName] = useState(initialName);
  const [address, setAddress] = useState('');
  const [wasTried, setTried] = useState(false);
  const nameError = /[<>]/.test(name) ? 'A name cannot hold < or >.' : null;
  const isAddress = /^([^\s@<>]+@[^\s@<>]+)?$/.test(address.trim());
  return {
    userId: [name.trim(), address.trim() && `<${address.trim()}>`].filter(Boolean).join(' '),
    check: () => {
      setTried(true);
      return !nameError && isAddress;
    },
    fields: (
      <>
        <TextField
          autoFocus={initialName === ''}
          label="Name"
          value={name}
          onChange={setName}
          error={nameError}
        />
        <TextField
          autoFocus={initialName !== ''}
          label="Email address"
          placeholder="name@example.org"
          value={address}
          onChange={setAddress}
          error={wasTried && !isAddress ? 'An address looks like name@example.org.' : null}
        />
      </>
    ),
  };
}

interface CheckListProps<Value extends string> {
  label: string;
  options: readonly { value: Value; label: ReactNode; description?: ReactNode; isDisabled?: boolean }[];
  value: readonly Value[];
  onChange: (value: Value[]) => void;
}

export function CheckList<Value extends string>({
  label,
  options,
  value,
  onChange,
}: CheckListProps<Value>): ReactNode {
  return (
    <fieldset className="keys-checklist">
      <legend className="field-label">{label}</legend>
      {options.map((option) => (
        <Checkbox
          key={option.value}
          description={option.description}
          isDisabled={option.isDisabled}
          isSelected={value.includes(option.value)}
          onChange={(on) =>
            onChange(on ? [...value, option.value] : value.filter((other) => other !== option.value))
          }
        >
          {option.label}
        </Checkbox>
      ))}
    </fieldset>
  );
}

/** "cv25519 77B0…9C11 (encrypt)". */
export function describeSubkey({ algorithm, fingerprint, usage, tag }: Subkey): string {
  const purposes = [...usage, ...(tag ? [visible(tag)] : [])].join(', ');
  return `${algorithm} ${shortFingerprint(fingerprint)}${purposes && ` (${purposes})`}`;
}
